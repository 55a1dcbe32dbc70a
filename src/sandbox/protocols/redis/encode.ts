import { asText, stringifyJson } from '../../../json/text.ts';
import { isNumber, isObject, type Json } from '../../../json/value.ts';
import { clip } from '../../../system/words.ts';
import { fromStored } from '../bytes.ts';
import { ProtocolError } from '../protocol.ts';

const LINES = Object.entries({ status: '+', error: '-', double: ',', big_number: '(' });
const BLOBS = Object.entries({ verbatim: '=', blob_error: '!' });
const AGGREGATES = Object.entries({ set: '~', push: '>', map: '%', attributes: '|' });
const CRLF = Buffer.from('\r\n');

/** The bytes of frames as `FrameReader` gave them. Lengths are counted anew, since a value may have been replaced. */
export function encode(frames: readonly Json[]): Buffer {
  const parts: Buffer[] = [];
  const line = (text: string) => parts.push(Buffer.from(`${text}\r\n`));
  const blob = (type: string, bytes: Buffer) => parts.push(Buffer.from(`${type}${bytes.length}\r\n`), bytes, CRLF);
  const aggregate = (type: string, items: Json[]) => {
    line(type + items.length);
    for (const item of '%|'.includes(type) ? items.flat() : items) write(item);
  };

  function write(value: Json): unknown {
    if (value === null) return line('_');
    if (typeof value === 'boolean') return line(value ? '#t' : '#f');
    if (isNumber(value)) return line(`:${asText(value)}`);
    if (Array.isArray(value)) return aggregate('*', value);
    if (!isObject(value) || 'base64' in value) return blob('$', fromStored(value));
    if ('nil' in value) return line(value.nil === 'array' ? '*-1' : '$-1');
    for (const [name, type] of LINES)
      if (name in value) return parts.push(Buffer.from(type), fromStored(value[name] ?? ''), CRLF);
    for (const [name, type] of BLOBS) if (name in value) return blob(type, fromStored(value[name] ?? ''));
    for (const [name, type] of AGGREGATES) {
      const items = value[name];
      if (!Array.isArray(items)) continue;
      aggregate(type, items);
      return type === '|' && write(value.value ?? null);
    }
    throw new ProtocolError(
      `the recording holds ${clip(stringifyJson(value), 60)}, which is no Redis reply. Record again`,
    );
  }

  for (const frame of frames) write(frame);
  return Buffer.concat(parts);
}

/** The text of an error reply. */
export function errorIn(reply: Json): string | undefined {
  const error = isObject(reply) ? (reply.error ?? reply.blob_error) : undefined;
  return error === undefined ? undefined : asText(error);
}
