import type { JsonObject } from '../../../json/value.ts';
import { byName } from '../../../system/fields.ts';
import { type Stored, toStored } from '../bytes.ts';
import { decodeBody, decodeHeader, decodeText } from './encodings.ts';

/** A message, or a part of one, as its reader would see it. */
export type Entity = { headers: JsonObject; body?: Stored; parts?: Entity[] };

/** Real mail nests a few levels. What lies deeper than this is compared as it was sent. */
const MAX_DEPTH = 20;
const BOUNDARY = /;\s*boundary=(?:"([^"]*)"|([^;\s]+))/i;
const CHARSET = /;\s*charset="?([\w-]+)/i;
/** A client chooses among these by the content, so a new id in a text may change its choice. */
const KNOWN_ENCODING = /^(?:7bit|8bit|binary|base64|quoted-printable)$/i;

export function parseMessage(bytes: Buffer): Entity {
  return parseEntity(bytes.toString('latin1'), 0);
}

function parseEntity(raw: string, depth: number): Entity {
  const { fields, content } = splitHead(raw);
  const field = (wanted: string) => fields.find(([name]) => name === wanted)?.[1] ?? '';
  const type = field('content-type');
  const bytes = decodeBody(content, field('content-transfer-encoding').toLowerCase());
  const inner = depth < MAX_DEPTH ? innerEntities(bytes, type) : undefined;
  const headers = byName(fields.flatMap(([name, value]) => storedHeader(name, value, inner !== undefined)));
  if (inner) return { headers, parts: inner.map((part) => parseEntity(part, depth + 1)) };
  if (type !== '' && !/^text\//i.test(type)) return { headers, body: toStored(bytes) };
  const text = decodeText(bytes, CHARSET.exec(type)?.[1] ?? 'utf-8');
  return { headers, body: toStored(text === undefined ? bytes : Buffer.from(text.replaceAll('\r\n', '\n'))) };
}

/** The head ends at an empty line, or at the first line that is no header. */
function splitHead(raw: string): { fields: [string, string][]; content: string } {
  const header = /([!-9;-~]+):([^\n]*(?:\n[ \t][^\n]*)*)(?:\n|$)/y;
  const fields: [string, string][] = [];
  let end = 0;
  for (let found = header.exec(raw); found; found = header.exec(raw)) {
    const [, name = '', folded = ''] = found;
    fields.push([name.toLowerCase(), folded.replace(/\r?\n/g, '').trim()]);
    end = header.lastIndex;
  }
  return { fields, content: raw.slice(end).replace(/^\r?\n/, '') };
}

/** Undefined unless the body is a message or whole parts. It is then compared as it is, so that none of it goes unseen. */
function innerEntities(bytes: Buffer, type: string): string[] | undefined {
  if (/^message\/rfc822/i.test(type)) return [bytes.toString('latin1')];
  const [, quoted, bare] = (/^multipart\//i.test(type) && BOUNDARY.exec(type)) || [];
  const boundary = quoted ?? bare;
  if (!boundary) return undefined;
  const escaped = boundary.replace(/\W/g, '\\$&');
  // No reader shows what stands before the first boundary or after the last (RFC 2046, 5.1.1).
  const [body = '', epilogue] = bytes
    .toString('latin1')
    .split(new RegExp(String.raw`\r?\n--${escaped}--[ \t]*(?:\r?\n|$)`));
  const parts = body.split(new RegExp(String.raw`(?:^|\r?\n)--${escaped}[ \t]*\r?\n`)).slice(1);
  return epilogue === undefined || parts.length === 0 ? undefined : parts;
}

/** A header without what depends on the machine, on the mail library's version, or on how the content was encoded. */
function storedHeader(name: string, value: string, hasParts: boolean): [string, string][] {
  if (name === 'x-mailer' || name === 'user-agent') return [];
  if (name === 'content-transfer-encoding' && KNOWN_ENCODING.test(value)) return [];
  if (name === 'content-type' && hasParts) return [[name, value.replace(BOUNDARY, '')]];
  // Most libraries put the name of the machine after the @.
  if (name === 'message-id') return [[name, value.replace(/@[^@>]*>$/, '>')]];
  // The signature and the hash are made from the encoded message, boundaries included.
  if (name === 'dkim-signature') return [[name, value.replace(/\s/g, '').replace(/(?<=(?:^|;)bh?=)[^;]*/g, '***')]];
  return [[name, decodeHeader(value)]];
}
