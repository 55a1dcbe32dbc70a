import { existsSync } from 'node:fs';
import { parseJson, stringifyJson } from '../../json/text.ts';
import { isObject } from '../../json/value.ts';
import type { Step } from '../../suite/model.ts';
import { findFile } from '../../suite/step.ts';
import { parseTemplate, wholePlaceholder } from '../../suite/template.ts';
import { SuiteFault } from '../faults.ts';
import type { SentPart } from '../http/message.ts';
import { looksLikeJson, percentEncode, renderJsonText, renderText, renderValue } from '../render.ts';
import type { Values } from '../scope.ts';
import { renderMultipart } from './multipart.ts';
import { readUpload, typeOfFile } from './upload.ts';
import { renderFields } from './url.ts';

export interface Content {
  body: Buffer;
  contentType: string;
  parts?: SentPart[];
  file?: string;
}

const JSON_TYPE = 'application/json';
const FORM_TYPE = 'application/x-www-form-urlencoded';

/** `declared` is the Content-Type that the author wrote, which stays, and decides how values are escaped. */
export function renderContent(step: Step, declared: string | undefined, values: Values): Content | undefined {
  if (step.multipart) return renderMultipart(step.multipart, declared, values);
  if (step.bodyFile !== undefined) {
    const file = renderText(step.bodyFile, values);
    return { body: readUpload(file), contentType: declared ?? typeOfFile(file), file };
  }
  const content = (text: string, type: string) => ({ body: Buffer.from(text), contentType: declared ?? type });
  const { body, form } = step;
  const declaresForm = declared?.toLowerCase().startsWith(FORM_TYPE);
  if (form) return content(renderFields(form, values), FORM_TYPE);
  if (body === undefined) return undefined;
  if (isObject(body) && declaresForm) return content(renderFields(body, values), FORM_TYPE);
  if (namesFile(step, declared)) {
    throw new SuiteFault(
      'this body would be sent as JSON. To send the file, write body_file: PATH; for the JSON, set Content-Type: application/json',
    );
  }
  if (typeof body !== 'string') return content(stringifyJson(renderValue(body, values)), JSON_TYPE);

  const declaresJson = /json/i.test(declared ?? '');
  const whole = wholePlaceholder(parseTemplate(body.trim()));
  if (whole !== undefined) {
    const value = values.get(whole);
    if (typeof value !== 'string') return content(stringifyJson(value), JSON_TYPE);
    const isJson = parseJson(value) !== undefined;
    return content(declaresJson && !isJson ? stringifyJson(value) : value, isJson ? JSON_TYPE : 'text/plain');
  }
  if (declaresJson || looksLikeJson(body)) return content(renderJsonText(body, values), JSON_TYPE);
  if (declaresForm) return content(renderText(body, values, percentEncode), FORM_TYPE);
  return content(renderText(body, values, /xml|html/i.test(declared ?? '') ? escapeMarkup : undefined), 'text/plain');
}

/** Other tools send a file for `body: {file: PATH}`. It may also be meant as JSON, unless the type or the disk says otherwise. */
function namesFile({ body, at }: Step, declared: string | undefined): boolean {
  if (!isObject(body) || typeof body.file !== 'string' || Object.keys(body).length > 1) return false;
  return declared === undefined ? existsSync(findFile(body.file, at)) : !/json/i.test(declared);
}

function escapeMarkup(text: string): string {
  return text.replace(/[<>&"']/g, (char) => `&#${char.charCodeAt(0)};`);
}
