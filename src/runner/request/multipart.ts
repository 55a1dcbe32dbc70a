import { randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { basename, extname } from 'node:path';
import { asText } from '../../json/text.ts';
import { isScalar, member } from '../../json/value.ts';
import type { Part } from '../../suite/model.ts';
import { reasonOf } from '../../system/errors.ts';
import { confinedPath } from '../../system/files.ts';
import { SuiteFault } from '../faults.ts';
import type { SentPart } from '../http/message.ts';
import { looksLikeJson, percentEncode, renderJsonText, renderText, renderValue } from '../render.ts';
import type { Values } from '../scope.ts';

const TYPES_BY_EXTENSION: Record<string, string> = {
  '.csv': 'text/csv',
  '.gif': 'image/gif',
  '.html': 'text/html',
  '.jpeg': 'image/jpeg',
  '.jpg': 'image/jpeg',
  '.json': 'application/json',
  '.pdf': 'application/pdf',
  '.png': 'image/png',
  '.svg': 'image/svg+xml',
  '.txt': 'text/plain',
  '.webp': 'image/webp',
  '.xml': 'application/xml',
  '.zip': 'application/zip',
};

export function renderMultipart(authored: Part[], declared: string | undefined, values: Values) {
  const type = declared?.toLowerCase().startsWith('multipart/') ? declared : 'multipart/form-data';
  const boundary = `reprise-${randomUUID()}`;
  const parts = authored.map((part) => renderPart(part, values));
  const chunks = parts.flatMap((part) => [
    Buffer.from(`--${boundary}\r\n${headOf(part)}\r\n`),
    contentOf(part),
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
    const guessed = member(TYPES_BY_EXTENSION, extname(file).toLowerCase()) ?? 'application/octet-stream';
    return { ...named, file, filename: named.filename ?? basename(file), contentType: contentType ?? guessed };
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

function contentOf({ file, text = '' }: SentPart): Buffer {
  if (file === undefined) return Buffer.from(text);
  try {
    return readFileSync(confinedPath(file));
  } catch (error) {
    throw new SuiteFault(`cannot upload ${file}: ${reasonOf(error)}`);
  }
}
