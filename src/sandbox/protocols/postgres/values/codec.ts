/** Turns a type's binary form into the text that the server prints, and back. Both throw on what is not of the type. */
export interface Codec {
  decode(bytes: Buffer): string;
  encode(text: string): Buffer;
}

export function parts(pattern: RegExp, text: string): (string | undefined)[] {
  const match = pattern.exec(text);
  if (match === null) throw new RangeError(`not of the form ${pattern}`);
  return match.slice(1);
}

export function written(size: number, write: (bytes: Buffer) => void): Buffer {
  const bytes = Buffer.alloc(size);
  write(bytes);
  return bytes;
}

export function int64(value: bigint): Buffer {
  return written(8, (bytes) => bytes.writeBigInt64BE(value));
}

export function padded(value: number | bigint, width = 2): string {
  return String(value).padStart(width, '0');
}
