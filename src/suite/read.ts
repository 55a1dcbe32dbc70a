import { isUtf8 } from 'node:buffer';
import { closeSync, openSync, readSync, realpathSync } from 'node:fs';
import { resolve } from 'node:path';
import { displayPath, noteRead } from '../system/files.ts';
import { atLine, lineOfOffset, type Source, SourceError } from './source.ts';

export const MAX_FILE_BYTES = 32 * 2 ** 20;
export const TOO_LARGE = 'the file is larger than the limit of 32 MiB. Split it into several files.';

export type Encoding = 'utf-8' | 'utf-16le' | 'utf-16be';

/** The one place where the user's text files are read and decoded. */
export function readSource(path: string): Source {
  noteRead(path);
  const file = displayPath(path);
  const text = decode(readWithinLimit(path, file), file);
  return { file, text: text.includes('\r') ? text.replace(/\r+\n|\r/g, '\n') : text, syntax: syntaxOf(file) };
}

const room = Buffer.allocUnsafe(2 ** 16);

/** Counts what it reads, since a pipe has no size to ask for. */
function readWithinLimit(path: string, file: string): Buffer {
  const handle = openSync(path, 'r');
  try {
    const chunks: Buffer[] = [];
    let total = 0;
    for (let size = readSync(handle, room); size > 0; size = readSync(handle, room)) {
      total += size;
      if (total > MAX_FILE_BYTES) throw new SourceError(TOO_LARGE, { file, line: null, source: '' });
      chunks.push(Buffer.from(room.subarray(0, size)));
    }
    return Buffer.concat(chunks);
  } finally {
    closeSync(handle);
  }
}

/** What tells two paths to one file apart from two files. A path that leads nowhere is reported when it is read. */
export function realPathOf(path: string): string {
  try {
    return realpathSync.native(path);
  } catch {
    return resolve(path);
  }
}

function syntaxOf(file: string): Source['syntax'] {
  return /\.jsonc?$/i.test(file) ? 'json' : 'yaml';
}

/** By its byte-order mark or, as YAML and JSON start with ASCII, by where the zero byte stands. */
export function encodingOf(bytes: Buffer): Encoding {
  if ((bytes[0] === 0xff && bytes[1] === 0xfe) || (bytes[0] !== 0 && bytes[1] === 0)) return 'utf-16le';
  if ((bytes[0] === 0xfe && bytes[1] === 0xff) || (bytes[0] === 0 && bytes[1] !== 0)) return 'utf-16be';
  return 'utf-8';
}

export function decode(bytes: Buffer, file: string): string {
  const encoding = encodingOf(bytes);
  const text = encoding === 'utf-8' ? bytes.toString() : new TextDecoder(encoding).decode(bytes);
  if (text.includes('\0')) {
    const message = 'the file is not UTF-8 or UTF-16 text. Save it as UTF-8.';
    throw new SourceError(message, { file, line: lineOfOffset(text, text.indexOf('\0')), source: '' });
  }
  if (encoding !== 'utf-8' && bytes.length % 2 === 1) {
    const message = 'the file starts as UTF-16, but is cut short or goes on in another encoding. Save it as UTF-8.';
    throw new SourceError(message, { file, line: lineOfOffset(text, text.length), source: '' });
  }
  if (encoding === 'utf-8' && !isUtf8(bytes)) {
    // Which code page it is cannot be told from the bytes, and a wrong guess would send wrong text.
    const message = 'this line is not valid UTF-8; the file seems to use a legacy code page. Save it as UTF-8.';
    throw new SourceError(message, atLine({ file, text }, lineOfOffset(text, text.indexOf('\ufffd'))));
  }
  // Files that were joined keep the mark of each.
  return text.replace(/(^|\n)\ufeff+/g, '$1');
}
