import { isUtf8 } from 'node:buffer';

// Mail's ways to write any bytes in ASCII. A `raw` text has one character for each byte, as latin1 gives it.

/** A body without its Content-Transfer-Encoding (RFC 2045, 6). */
export function decodeBody(raw: string, encoding: string): Buffer {
  if (encoding === 'base64') return Buffer.concat(raw.split(/(?<==)\s+/).map((run) => Buffer.from(run, 'base64')));
  return encoding === 'quoted-printable' ? unquoted(raw) : Buffer.from(raw, 'latin1');
}

function unquoted(raw: string): Buffer {
  const byteOf = (_escape: string, hex?: string) => (hex ? String.fromCharCode(Number.parseInt(hex, 16)) : '');
  return Buffer.from(raw.replace(/=(?:([\dA-F]{2})|[ \t]*(?:\r?\n|$))/gi, byteOf), 'latin1');
}

/** Undefined when the character set is unknown, or the bytes are not in it. */
export function decodeText(bytes: Buffer, charset: string): string | undefined {
  try {
    return new TextDecoder(charset, { fatal: true, ignoreBOM: true }).decode(bytes);
  } catch {
    return undefined;
  }
}

const ENCODED_WORD = /=\?([\w-]+)(?:\*[\w-]+)?\?([BQ])\?([^?\s]*)\?=/gi;
const BETWEEN_WORDS = /(?<=\?=)\s+(?==\?)/g;

/** `=?UTF-8?Q?Gr=C3=BC=C3=9Fe?=` is "Grüße" (RFC 2047). */
export function decodeHeader(raw: string): string {
  const bytes = Buffer.from(raw, 'latin1');
  return (isUtf8(bytes) ? bytes.toString() : raw)
    .replace(BETWEEN_WORDS, '')
    .replace(ENCODED_WORD, (word, charset: string, kind: string, text: string) => {
      const isBase64 = kind.toUpperCase() === 'B';
      return decodeText(isBase64 ? Buffer.from(text, 'base64') : unquoted(text.replaceAll('_', ' ')), charset) ?? word;
    });
}
