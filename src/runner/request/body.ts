import { parseJson, stringifyJson } from '../../json/text.ts';
import { isObject } from '../../json/value.ts';
import type { Step } from '../../suite/model.ts';
import { parseTemplate, wholePlaceholder } from '../../suite/template.ts';
import type { SentPart } from '../http/message.ts';
import { looksLikeJson, percentEncode, renderJsonText, renderText, renderValue } from '../render.ts';
import type { Values } from '../scope.ts';
import { renderMultipart } from './multipart.ts';
import { renderFields } from './url.ts';

export interface Content {
  body: Buffer;
  contentType: string;
  parts?: SentPart[];
}

const JSON_TYPE = 'application/json';
const FORM_TYPE = 'application/x-www-form-urlencoded';

/** `declared` is the Content-Type that the author wrote, which stays, and decides how values are escaped. */
export function renderContent(step: Step, declared: string | undefined, values: Values): Content | undefined {
  if (step.multipart) return renderMultipart(step.multipart, declared, values);
  const content = (text: string, type: string) => ({ body: Buffer.from(text), contentType: declared ?? type });
  const { body, form } = step;
  const declaresForm = declared?.toLowerCase().startsWith(FORM_TYPE);
  if (form) return content(renderFields(form, values), FORM_TYPE);
  if (body === undefined) return undefined;
  if (isObject(body) && declaresForm) return content(renderFields(body, values), FORM_TYPE);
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

function escapeMarkup(text: string): string {
  return text.replace(/[<>&"']/g, (char) => `&#${char.charCodeAt(0)};`);
}
