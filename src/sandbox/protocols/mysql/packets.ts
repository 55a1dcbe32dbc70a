import { ByteQueue } from '../bytes.ts';
import { ProtocolError } from '../protocol.ts';
import { overLimit } from '../refusals.ts';

/** A payload of this size goes on in the next packet. */
const FULL = 0xffffff;
const HEADER = 4;

export interface Packet {
  /** The sequence id of its first piece. */
  first: number;
  /** The sequence id that the next packet of the exchange must have. */
  next: number;
  payload: Buffer;
}

export function malformed(what: string): ProtocolError {
  return new ProtocolError(`the bytes are not a valid MySQL message: ${what}`);
}

export class PacketDecoder {
  private readonly queue = new ByteQueue();
  private pieces: Buffer[] = [];

  constructor(private readonly maxBytes: number) {}

  push(chunk: Buffer): void {
    this.queue.push(chunk);
  }

  next(): Packet | undefined {
    for (let header = this.queue.peek(HEADER); header; header = this.queue.peek(HEADER)) {
      const [size, sequence] = [header.readUIntLE(0, 3), header.readUInt8(3)];
      if (this.pieces.length * FULL + size > this.maxBytes) throw overLimit('a MySQL message', this.maxBytes);
      const piece = this.queue.take(HEADER + size)?.subarray(HEADER);
      if (piece === undefined) break;
      this.pieces.push(piece);
      if (size === FULL) continue;
      const pieces = this.pieces.splice(0);
      return {
        first: (sequence - pieces.length + 1) & 0xff,
        next: (sequence + 1) & 0xff,
        payload: pieces.length === 1 ? piece : Buffer.concat(pieces),
      };
    }
    return undefined;
  }

  /** The bytes after the last packet, which are no longer ours: a TLS handshake follows at once. */
  takeRest(): Buffer {
    return this.queue.take(this.queue.length) ?? Buffer.alloc(0);
  }
}

export function encodePackets(payloads: readonly Buffer[], first: number): Buffer {
  const parts: Buffer[] = [];
  let sequence = first;
  for (const payload of payloads) {
    for (let at = 0; at <= payload.length; at += FULL) {
      const piece = payload.subarray(at, at + FULL);
      parts.push(integer(piece.length, 3), integer(sequence++ & 0xff, 1), piece);
    }
  }
  return Buffer.concat(parts);
}

export function integer(value: number | bigint, size: number): Buffer {
  const bytes = Buffer.alloc(8);
  bytes.writeBigUInt64LE(BigInt.asUintN(64, BigInt(value)));
  return bytes.subarray(0, size);
}

const LENGTH_SIZES: Record<number, number> = { 252: 2, 253: 3, 254: 8 };

export function lengthEncoded(value: number | bigint): Buffer {
  if (value < 251) return integer(value, 1);
  const mark = value < 2 ** 16 ? 252 : value < 2 ** 24 ? 253 : 254;
  return Buffer.concat([integer(mark, 1), integer(value, LENGTH_SIZES[mark] ?? 8)]);
}

export function withLength(content: Buffer | string): Buffer {
  const bytes = typeof content === 'string' ? Buffer.from(content) : content;
  return Buffer.concat([lengthEncoded(bytes.length), bytes]);
}

/** Reads one payload, and never past its end. */
export class Reader {
  constructor(
    private readonly payload: Buffer,
    private at = 0,
  ) {}

  get left(): number {
    return this.payload.length - this.at;
  }

  peek(): number | undefined {
    return this.payload[this.at];
  }

  bytes(size = this.left): Buffer {
    if (size > this.left) throw malformed('a field runs past the end of its packet');
    this.at += size;
    return this.payload.subarray(this.at - size, this.at);
  }

  integer(size: number): number {
    return this.bytes(size).readUIntLE(0, size);
  }

  lengthEncoded(): bigint {
    const mark = this.integer(1);
    const size = LENGTH_SIZES[mark];
    return size === 8 ? this.bytes(8).readBigUInt64LE() : BigInt(size ? this.integer(size) : mark);
  }

  withLength(): Buffer {
    return this.bytes(Number(this.lengthEncoded()));
  }

  /** Up to a zero byte, or to the end. */
  terminated(): string {
    const end = this.payload.indexOf(0, this.at);
    if (end === -1) return this.bytes().toString();
    const bytes = this.bytes(end - this.at + 1);
    return bytes.toString('utf8', 0, bytes.length - 1);
  }
}
