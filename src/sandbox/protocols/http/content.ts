import { jsonIn } from '../../../json/text.ts';
import type { Json, JsonObject } from '../../../json/value.ts';
import { fieldsOf } from '../../../system/fields.ts';
import { fromStored, toStored } from '../bytes.ts';

// A request's body, in the form that is stored and in the form that is matched.

/** Multipart is stored as its parts, since its boundary is new each time. */
export function storedBody(bytes: Buffer, contentType: string): JsonObject {
  if (bytes.length === 0) return {};
  const type = contentType.split(';')[0]?.trim().toLowerCase() ?? '';
  const boundary = type.startsWith('multipart/') ? parameter(contentType, 'boundary') : undefined;
  const parts = boundary ? partsOf(bytes, boundary) : undefined;
  return parts ? { type, parts } : { type, body: toStored(bytes) };
}

function parameter(header: string, name: string): string | undefined {
  const [, quoted, bare] =
    new RegExp(String.raw`;\s*${name}=(?:"((?:[^"\\]|\\.)*)"|([^;\s]+))`, 'i').exec(header) ?? [];
  return quoted ?? bare;
}

/** Undefined when the body is not whole parts: it is then matched as it is, so that none of it goes unseen. */
function partsOf(bytes: Buffer, boundary: string): JsonObject[] | undefined {
  const pieces = `\r\n${bytes.toString('latin1')}`.split(`\r\n--${boundary}`).slice(1);
  if (!pieces.pop()?.startsWith('--') || !pieces.every((piece) => piece.includes('\r\n\r\n'))) return undefined;
  return pieces.map((piece) => {
    const end = piece.indexOf('\r\n\r\n');
    const head = Buffer.from(piece.slice(0, end), 'latin1').toString();
    const disposition = /^content-disposition:(.*)/im.exec(head)?.[1] ?? '';
    const filename = parameter(disposition, 'filename') ?? parameter(disposition, String.raw`filename\*`);
    const type = /^content-type: *(.*)/im.exec(head)?.[1];
    return {
      name: parameter(disposition, 'name') ?? '',
      ...(filename && { filename }),
      ...(type && { type }),
      body: toStored(Buffer.from(piece.slice(end + 4), 'latin1')),
    };
  });
}

export function bodyMeaning({ type, body, parts }: JsonObject): Json {
  if (Array.isArray(parts))
    return parts.map((part) => ({ ...(part as JsonObject), body: bodyMeaning(part as JsonObject) }));
  if (typeof body !== 'string') return body === undefined ? null : { base64: fromStored(body).toString('base64') };
  return jsonIn(body) ?? (type === 'application/x-www-form-urlencoded' ? fieldsOf(body) : body);
}
