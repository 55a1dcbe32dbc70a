import { NestingError, parseJson } from '../../../json/text.ts';
import type { Json, JsonObject } from '../../../json/value.ts';
import { fromStored, toStored } from '../bytes.ts';

// A request's body, in the form that is stored and in the form that is matched.

export function fieldsOf(encoded: string): JsonObject {
  const fields = new URLSearchParams(encoded);
  return Object.fromEntries(
    [...new Set(fields.keys())].map((name) => {
      const values = fields.getAll(name);
      return [name, values.length === 1 ? (values[0] ?? '') : values];
    }),
  );
}

/** Multipart is stored as its parts, since its boundary is new each time. */
export function storedBody(bytes: Buffer, contentType: string): JsonObject {
  if (bytes.length === 0) return {};
  const type = contentType.split(';')[0]?.trim().toLowerCase() ?? '';
  const boundary = /^multipart\/.*boundary=(?:"([^"]+)"|([^;\s]+))/i.exec(contentType);
  if (!boundary) return { type, body: toStored(bytes) };
  const pieces = `\r\n${bytes.toString('latin1')}`.split(`\r\n--${boundary[1] ?? boundary[2]}`).slice(1, -1);
  const parts = pieces.map((piece) => {
    const end = piece.indexOf('\r\n\r\n');
    const head = Buffer.from(piece.slice(0, end), 'latin1').toString();
    const [name = '', filename, partType] = [
      /[; ]name="([^"]*)"/i,
      /[; ]filename="([^"]*)"/i,
      /^content-type: *(.*)/im,
    ].map((field) => field.exec(head)?.[1]);
    return {
      name,
      ...(filename && { filename }),
      ...(partType && { type: partType }),
      body: toStored(Buffer.from(piece.slice(end + 4), 'latin1')),
    };
  });
  return { type, parts };
}

export function bodyMeaning({ type, body, parts }: JsonObject): Json {
  if (Array.isArray(parts))
    return parts.map((part) => ({ ...(part as JsonObject), body: bodyMeaning(part as JsonObject) }));
  if (typeof body !== 'string') return body === undefined ? null : { base64: fromStored(body).toString('base64') };
  return jsonIn(body) ?? (type === 'application/x-www-form-urlencoded' ? fieldsOf(body) : body);
}

export function jsonIn(text: string): Json | undefined {
  try {
    return /^\s*[[{]/.test(text) ? parseJson(text) : undefined;
  } catch (error) {
    if (error instanceof NestingError) return undefined;
    throw error;
  }
}
