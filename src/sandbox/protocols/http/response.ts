import { brotliCompressSync, constants, deflateSync, gzipSync } from 'node:zlib';
import { asText } from '../../../json/text.ts';
import type { Json, JsonObject } from '../../../json/value.ts';
import { decompress } from '../../../runner/http/decompress.ts';
import { type Header, headerValue, headerValues, withoutHeaders } from '../../../runner/http/message.ts';
import { numberOf, objectOf, oneOrMany } from '../../../suite/fields.ts';
import { fromStored, toStored } from '../bytes.ts';
import type { Link } from '../protocol.ts';
import { encodeHead, type Head, hasNoBody, statusLine, statusOf } from './codec.ts';
import { jsonIn } from './content.ts';
import { tellFields, tellHeaders } from './credentials.ts';

const OF_THE_CONNECTION = ['connection', 'keep-alive', 'transfer-encoding', 'trailer', 'upgrade', 'alt-svc'];

const PACKERS: Record<string, (bytes: Buffer) => Buffer> = {
  gzip: gzipSync,
  deflate: deflateSync,
  br: (bytes) => brotliCompressSync(bytes, { params: { [constants.BROTLI_PARAM_QUALITY]: 1 } }),
};

/** A body in an encoding that cannot be made again is kept as it came. */
function packerOf(headers: readonly Header[]) {
  const encoding = headerValue(headers, 'content-encoding')?.toLowerCase() ?? '';
  return Object.hasOwn(PACKERS, encoding) ? { encoding, pack: PACKERS[encoding] } : undefined;
}

export async function toResponse(method: string, head: Head, bytes: Buffer, link: Link): Promise<JsonObject> {
  const packer = bytes.length > 0 ? packerOf(head.headers) : undefined;
  const body = toStored(packer ? await decompress(bytes, packer.encoding, link.maxBytes) : bytes);
  const kept = withoutHeaders(
    head.headers,
    method === 'HEAD' ? OF_THE_CONNECTION : [...OF_THE_CONNECTION, 'content-length'],
  );
  tellHeaders(kept, link.secret);
  if (typeof body === 'string' && /_token"|_secret"/i.test(body)) tellFields(jsonIn(body), link.secret);
  const headers = kept.map(([name]) => {
    const values = headerValues(kept, name);
    return [name.toLowerCase(), values.length === 1 ? values[0] : values];
  });
  return { status: statusOf(head), headers: Object.fromEntries(headers), body };
}

export function encodeResponse(method: string, response: Json, isLast: boolean): Buffer {
  const fields = objectOf(response);
  const status = numberOf(fields.status) ?? 502;
  const headers = Object.entries(objectOf(fields.headers)).flatMap(([name, values]) =>
    oneOrMany(values).map((value): Header => [name, asText(value).replace(/[\r\n]/g, ' ')]),
  );
  if (isLast) headers.push(['connection', 'close']);
  if (hasNoBody(method, status)) return encodeHead({ line: statusLine(status), headers });
  const plain = fromStored(fields.body ?? '');
  const body = (plain.length > 0 && packerOf(headers)?.pack?.(plain)) || plain;
  return Buffer.concat([
    encodeHead({ line: statusLine(status), headers: [...headers, ['content-length', String(body.length)]] }),
    body,
  ]);
}
