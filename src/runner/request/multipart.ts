import { randomUUID } from 'node:crypto';
import { basename } from 'node:path';
import { asText } from '../../json/text.ts';
import { isScalar } from '../../json/value.ts';
import type { Part } from '../../suite/model.ts';
import { SuiteFault } from '../faults.ts';
import type { SentPart } from '../http/message.ts';
import { looksLikeJson, percentEncode, renderJsonText, renderText, renderValue } from '../render.ts';
import type { Values } from '../scope.ts';
import { readUpload, typeOfFile } from './upload.ts';

export function renderMultipart(authored: Part[], declared: string | undefined, values: Values) {
  const type = declared?.toLowerCase().startsWith('multipart/') ? declared : 'multipart/form-data';
  const boundary = `reprise-${randomUUID()}`;
  const parts = authored.map((part) => renderPart(part, values));
  const chunks = parts.flatMap((part) => [
    Buffer.from(`--${boundary}\r\n${headOf(part)}\r\n`),
    part.file === undefined ? Buffer.from(part.text ?? '') : readUpload(part.file),
    Buffer.from('\r\n'),
  ]);
  return {
    body: Buffer.concat([...chunks, Buffer.from(`--${boundary}--\r\n`)]),
    contentType: `${type.replace(/;\s*boundary=(?:"[^"]*"|[^;]*)|;\s*$/gi, '')}; boundary=${boundary}`,
    parts,
  };
}

function renderPart({ name, value = null, file, filename, contentType }: Part, values: Values): SentPart {
  const named = { name: renderText(name, values), filename: filename && renderText(filename, values) };
  if (file !== undefined) {
    return { ...named, file, filename: named.filename ?? basename(file), contentType: contentType ?? typeOfFile(file) };
  }
  if (typeof value === 'string' && looksLikeJson(value))
    return { ...named, text: renderJsonText(value, values), contentType };
  const rendered = renderValue(value, values);
  const text = value === null ? '' : asText(rendered);
  return { ...named, text, contentType: contentType ?? (isScalar(rendered) ? undefined : 'application/json') };
}

function headOf({ name, filename, contentType }: SentPart): string {
  // Browsers escape these three in the same way.
  const quote = (text: string) => `"${text.replace(/["\r\n]/g, percentEncode)}"`;
  if (/[\r\n]/.test(contentType ?? '')) throw new SuiteFault(`the type of the part "${name}" holds a line break`);
  const disposition = `form-data; name=${quote(name)}${filename === undefined ? '' : `; filename=${quote(filename)}`}`;
  return `Content-Disposition: ${disposition}\r\n${contentType ? `Content-Type: ${contentType}\r\n` : ''}`;
}
