import { isUtf8 } from 'node:buffer';
import { asText } from '../../json/text.ts';
import { isObject, type Json } from '../../json/value.ts';

/** Bytes as a recording holds them. */
export type Stored = string | { base64: string };

export function toStored(bytes: Buffer): Stored {
  const isText = isUtf8(bytes) && !bytes.some((byte) => byte < 0x20 && byte !== 0x09 && byte !== 0x0a && byte !== 0x0d);
  return isText ? bytes.toString() : { base64: bytes.toString('base64') };
}

export function fromStored(value: Json): Buffer {
  return isObject(value) && typeof value.base64 === 'string'
    ? Buffer.from(value.base64, 'base64')
    : Buffer.from(asText(value));
}

/** Collects chunks until a message is whole, and joins them once, so that a long message costs no more than its length. */
export class ByteQueue {
  private chunks: Buffer[] = [];
  length = 0;

  push(chunk: Buffer): void {
    this.chunks.push(chunk);
    this.length += chunk.length;
  }

  /** The first `size` bytes, left in the queue; undefined while there are fewer. */
  peek(size: number): Buffer | undefined {
    if (this.length < size) return undefined;
    if ((this.chunks[0]?.length ?? -1) < size) this.chunks = [Buffer.concat(this.chunks)];
    return this.chunks[0]?.subarray(0, size);
  }

  take(size: number): Buffer | undefined {
    const bytes = this.peek(size);
    const [first] = this.chunks;
    if (bytes === undefined || first === undefined) return undefined;
    if (first.length === size) this.chunks.shift();
    else this.chunks[0] = first.subarray(size);
    this.length -= size;
    return bytes;
  }
}
