import { brotliCompressSync, brotliDecompressSync, constants, deflateSync, gzipSync, unzipSync } from 'node:zlib';
import { member } from '../../../json/value.ts';
import { decompress, tooLarge } from '../../../runner/http/decompress.ts';
import { type Header, headerValue } from '../../../runner/http/message.ts';
import { reasonOf } from '../../../system/errors.ts';
import { overLimit } from '../refusals.ts';

const PACKERS: Record<string, (bytes: Buffer) => Buffer> = {
  gzip: gzipSync,
  'x-gzip': gzipSync,
  deflate: deflateSync,
  br: (bytes) => brotliCompressSync(bytes, { params: { [constants.BROTLI_PARAM_QUALITY]: 1 } }),
};

/** The body without its Content-Encoding; undefined when the encoding is unsupported, or the bytes are not in it. */
export async function unpack(bytes: Buffer, headers: readonly Header[], maxBytes: number): Promise<Buffer | undefined> {
  const encoding = headerValue(headers, 'content-encoding');
  if (!encoding || bytes.length === 0) return bytes;
  try {
    return await decompress(bytes, encoding, maxBytes);
  } catch (error) {
    if (reasonOf(error) === tooLarge(maxBytes).message) throw overLimit('an HTTP body', maxBytes);
    return undefined;
  }
}

/** As much as can be unpacked of a body that is cut short. What cannot is dropped, as a credential in it would stay unseen. */
export function unpackStart(bytes: Buffer, headers: readonly Header[], maxBytes: number): Buffer {
  const encoding = headerValue(headers, 'content-encoding')?.toLowerCase() ?? 'identity';
  if (encoding === 'identity') return bytes;
  try {
    return encoding === 'br'
      ? brotliDecompressSync(bytes, { finishFlush: constants.BROTLI_OPERATION_FLUSH, maxOutputLength: maxBytes })
      : unzipSync(bytes, { finishFlush: constants.Z_SYNC_FLUSH, maxOutputLength: maxBytes });
  } catch {
    return Buffer.alloc(0);
  }
}

export function pack(bytes: Buffer, headers: readonly Header[]): Buffer {
  const names = headerValue(headers, 'content-encoding')?.toLowerCase().split(',') ?? [];
  return bytes.length === 0 ? bytes : names.reduce((body, name) => member(PACKERS, name.trim())?.(body) ?? body, bytes);
}

/** An Accept-Encoding without what could not be unpacked, where a credential would stay unseen. */
export function readableEncodings(accepted: string): string {
  const offers = accepted.split(',');
  const readable = offers.filter((offer) => !/^\s*(?:zstd|dcb|dcz|(?:x-)?compress)\b/i.test(offer));
  return readable.join(',').trim() || 'identity';
}
