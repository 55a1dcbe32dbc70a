import { asText } from '../../../json/text.ts';
import type { Json, JsonObject } from '../../../json/value.ts';
import { type Header, headerValues, withoutHeaders } from '../../../runner/http/message.ts';
import { numberOf, objectOf, oneOrMany } from '../../../suite/fields.ts';
import { fromStored, toStored } from '../bytes.ts';
import type { Link } from '../protocol.ts';
import { encodeHead, type Head, hasNoBody, statusLine, statusOf } from './codec.ts';
import { fieldsOf, jsonIn } from './content.ts';
import { tellFields, tellHeaders } from './credentials.ts';
import { pack, unpack } from './encodings.ts';

const OF_THE_CONNECTION = ['connection', 'keep-alive', 'transfer-encoding', 'trailer', 'upgrade', 'alt-svc'];

export async function toResponse(method: string, head: Head, bytes: Buffer, link: Link): Promise<JsonObject> {
  const plain = await unpack(bytes, head.headers, link.maxBytes);
  const body = toStored(plain ?? bytes);
  const kept = withoutHeaders(
    head.headers,
    method === 'HEAD' ? OF_THE_CONNECTION : [...OF_THE_CONNECTION, 'content-length'],
  );
  tellHeaders(kept, link.secret);
  // Some OAuth servers answer with a form.
  if (typeof body === 'string' && /(?:token|secret)["=]/i.test(body))
    tellFields(jsonIn(body) ?? (/\s/.test(body.trim()) ? undefined : fieldsOf(body.trim())), link.secret);
  const headers = kept.map(([name]) => {
    const values = headerValues(kept, name);
    return [name.toLowerCase(), values.length === 1 ? values[0] : values];
  });
  return { status: statusOf(head), headers: Object.fromEntries(headers), body, ...(!plain && { packed: true }) };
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
