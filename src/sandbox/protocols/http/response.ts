import { asText, jsonIn } from '../../../json/text.ts';
import type { Json, JsonObject } from '../../../json/value.ts';
import { type Header, withoutHeaders } from '../../../runner/http/message.ts';
import { numberOf, objectOf, oneOrMany } from '../../../suite/fields.ts';
import { byName, fieldsOf } from '../../../system/fields.ts';
import { fromStored, toStored } from '../bytes.ts';
import type { Link } from '../protocol.ts';
import { encodeHead, type Head, hasNoBody, statusLine, statusOf } from './codec.ts';
import { tellFields, tellFieldsInText, tellHeaders } from './credentials.ts';
import { pack, unpack, unpackStart } from './encodings.ts';

const OF_THE_CONNECTION = ['connection', 'keep-alive', 'transfer-encoding', 'trailer', 'upgrade', 'alt-svc'];
const NAMES_A_CREDENTIAL = /(?:token|secret|api[-_]?key)["=]/i;

export async function toResponse(method: string, head: Head, bytes: Buffer, link: Link): Promise<JsonObject> {
  const plain = await unpack(bytes, head.headers, link.maxBytes);
  const body = toStored(plain ?? bytes);
  const kept = withoutHeaders(
    head.headers,
    method === 'HEAD' ? OF_THE_CONNECTION : [...OF_THE_CONNECTION, 'content-length'],
  );
  tellHeaders(kept, link.secret);
  if (typeof body === 'string' && NAMES_A_CREDENTIAL.test(body)) tellFields(fieldsIn(body), link.secret);
  return { status: statusOf(head), headers: storedHeaders(kept), body, ...(!plain && { packed: true }) };
}

/** An answer as far as it has come. Its length is kept, since an app may go by it. */
export function toUnfinished(head: Head, bytes: Buffer, link: Link): JsonObject {
  const plain = unpackStart(bytes, head.headers, link.maxBytes);
  const kept = withoutHeaders(head.headers, OF_THE_CONNECTION);
  tellHeaders(kept, link.secret);
  tellFieldsInText(plain.toString(), link.secret);
  const body = toStored(plain);
  return { status: statusOf(head), headers: storedHeaders(kept), body, unfinished: true };
}

/** Some OAuth servers answer with a form. */
function fieldsIn(body: string): Json | undefined {
  return jsonIn(body) ?? (/\s/.test(body.trim()) ? undefined : fieldsOf(body.trim()));
}

function storedHeaders(headers: readonly Header[]): JsonObject {
  return byName(headers.map(([name, value]) => [name.toLowerCase(), value]));
}

function headersOf(response: JsonObject): Header[] {
  return Object.entries(objectOf(response.headers)).flatMap(([name, values]) =>
    oneOrMany(values).map((value): Header => [name, asText(value).replace(/[\r\n]/g, ' ')]),
  );
}

/** The start of an answer, framed so that the app expects more of it, and the function that frames that. */
export function encodeUnfinished(response: Json, knowsChunks: boolean): { start: Buffer; more(body: Buffer): Buffer } {
  const fields = objectOf(response);
  const recorded = headersOf(fields);
  const body = pack(fromStored(fields.body ?? ''), recorded);
  // Without a length or chunks, a body lasts as long as its connection.
  const headers = recorded.map(
    ([name, value]): Header => [
      name,
      name === 'content-length' ? String(Math.max(Number(value), body.length + 1)) : value,
    ],
  );
  // Some clients hand on a stream's bytes at once only if they come in chunks.
  const isChunked = knowsChunks && !recorded.some(([name]) => name === 'content-length');
  if (isChunked) headers.push(['transfer-encoding', 'chunked']);
  const more = (bytes: Buffer) =>
    isChunked && bytes.length > 0
      ? Buffer.concat([Buffer.from(`${bytes.length.toString(16)}\r\n`), bytes, Buffer.from('\r\n')])
      : bytes;
  const head = encodeHead({ line: statusLine(numberOf(fields.status) ?? 502), headers });
  return { start: Buffer.concat([head, more(body)]), more };
}

export function encodeResponse(method: string, response: Json, isLast: boolean): Buffer {
  const fields = objectOf(response);
  const status = numberOf(fields.status) ?? 502;
  const headers = headersOf(fields);
  if (isLast) headers.push(['connection', 'close']);
  if (hasNoBody(method, status)) return encodeHead({ line: statusLine(status), headers });
  const stored = fromStored(fields.body ?? '');
  const body = fields.packed ? stored : pack(stored, headers);
  // An answer that broke off promises more than it gives.
  const length = body.length + (fields.closes ? 1 : 0);
  return Buffer.concat([
    encodeHead({ line: statusLine(status), headers: [...headers, ['content-length', String(length)]] }),
    body,
  ]);
}
