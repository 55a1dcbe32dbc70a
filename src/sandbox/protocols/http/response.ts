import { asText, jsonIn } from '../../../json/text.ts';
import type { Json, JsonObject } from '../../../json/value.ts';
import { type Header, withoutHeaders } from '../../../runner/http/message.ts';
import { numberOf, objectOf, oneOrMany } from '../../../suite/fields.ts';
import { byName, fieldsOf } from '../../../system/fields.ts';
import { fromStored, toStored } from '../bytes.ts';
import type { Link } from '../protocol.ts';
import { encodeHead, type Head, hasNoBody, statusLine, statusOf } from './codec.ts';
import { tellFields, tellHeaders } from './credentials.ts';
import { pack, unpack } from './encodings.ts';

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

/** Some OAuth servers answer with a form. */
function fieldsIn(body: string): Json | undefined {
  return jsonIn(body) ?? (/\s/.test(body.trim()) ? undefined : fieldsOf(body.trim()));
}

function storedHeaders(headers: readonly Header[]): JsonObject {
  return byName(headers.map(([name, value]) => [name.toLowerCase(), value]));
}

export function encodeResponse(method: string, response: Json, isLast: boolean): Buffer {
  const fields = objectOf(response);
  const status = numberOf(fields.status) ?? 502;
  const headers = Object.entries(objectOf(fields.headers)).flatMap(([name, values]) =>
    oneOrMany(values).map((value): Header => [name, asText(value).replace(/[\r\n]/g, ' ')]),
  );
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
