import { type Json, numberFromText } from '../../../json/value.ts';
import { clip, formatSize } from '../../../system/words.ts';
import { ByteQueue, toStored } from '../bytes.ts';
import { ProtocolError } from '../protocol.ts';
import { overLimit } from '../refusals.ts';
import { splitInline } from './inline.ts';

/** A map takes three levels of a recording, which has a nesting limit of its own. */
export const MAX_DEPTH = 60;
/** Redis's own limit on an inline command. */
const MAX_LINE = 64 * 1024;
const INTEGER = /^(?:0|-?[1-9]\d{0,18})$/;

interface Aggregate {
  type: string;
  size: number;
  items: Json[];
}

/** Reads RESP2 and RESP3 frames from bytes that are cut anywhere, into the form that `encode` takes back. */
export class FrameReader {
  private readonly queue = new ByteQueue();
  private readonly open: Aggregate[] = [];
  /** A string whose header has been read. */
  private blob: { type: string; size: number } | undefined;
  private frameBytes = 0;

  constructor(
    private readonly sender: 'app' | 'service',
    private readonly maxBytes: number,
  ) {}

  /** The frames that these bytes complete. Those of an app are lists of strings. */
  push(chunk: Buffer): Json[] {
    const frames: Json[] = [];
    this.queue.push(chunk);
    for (let piece = this.takePiece(); piece; piece = this.takePiece()) {
      const value = this.blob ? this.readBlob(this.blob.type, piece) : this.readLine(piece);
      const frame = value === undefined ? undefined : this.place(value);
      if (frame === undefined) continue;
      frames.push(frame);
      this.frameBytes = 0;
    }
    return frames;
  }

  private takePiece(): Buffer | undefined {
    const { queue, blob } = this;
    if (blob) return queue.take(blob.size + 2);
    const end = queue.peek(Math.min(queue.length, MAX_LINE))?.indexOf('\n') ?? -1;
    if (end < 0 && queue.length >= MAX_LINE) throw malformed(`a line is longer than ${formatSize(MAX_LINE)}`);
    if (end < 0) return undefined;
    this.frameBytes += end + 1;
    this.needRoom(0);
    return queue.take(end + 1);
  }

  private needRoom(bytes: number): void {
    if (this.frameBytes + bytes > this.maxBytes) throw overLimit('a Redis message', this.maxBytes);
  }

  private readBlob(type: string, piece: Buffer): Json {
    if (piece.toString('latin1', piece.length - 2) !== '\r\n') throw malformed('a string is longer than it says');
    this.blob = undefined;
    const text = toStored(piece.subarray(0, -2));
    if (type === '$') return text;
    return type === '=' ? { verbatim: text } : { blob_error: text };
  }

  /** Undefined when the line only begins a value. */
  private readLine(line: Buffer): Json | undefined {
    const type = line.toString('latin1', 0, 1);
    if (this.sender === 'app') {
      if (this.open.length === 0 && type !== '*') return splitInline(line).map(toStored);
      if (this.open.length > 0 && type !== '$') throw malformed('an argument is not a string');
    }
    if (line.at(-2) !== 0x0d) throw malformed('a line does not end in CRLF');
    const body = line.subarray(1, -2);
    if (type === '+') return { status: toStored(body) };
    if (type === '-') return { error: toStored(body) };

    const text = body.toString('latin1');
    if (type === ':' && INTEGER.test(text)) return numberFromText(text);
    if (type === '_' && text === '') return null;
    if (type === '#' && /^[tf]$/.test(text)) return text === 't';
    if (type === ',' && /^[+-]?(?:inf|nan|\d+(?:\.\d+)?(?:e[+-]?\d+)?)$/i.test(text)) return { double: text };
    if (type === '(' && /^[+-]?\d+$/.test(text)) return { big_number: text };
    if (text === '-1' && this.sender === 'service' && '$*'.includes(type))
      return { nil: type === '$' ? 'string' : 'array' };
    if (/^(?:0|[1-9]\d*)$/.test(text) && '$=!*%~>|'.includes(type)) return this.begin(type, Number(text));
    throw malformed(`no value begins with ${JSON.stringify(clip(type + text, 20))}`);
  }

  private begin(type: string, count: number): Json | undefined {
    if ('$=!'.includes(type)) {
      this.frameBytes += count + 2;
      this.needRoom(0);
      this.blob = { type, size: count };
      return undefined;
    }
    // Attributes are a map, followed by the value that they are about.
    const size = ('%|'.includes(type) ? 2 * count : count) + (type === '|' ? 1 : 0);
    // No value is shorter than "_\r\n".
    this.needRoom(3 * size);
    if (size === 0) return finish({ type, size, items: [] });
    if (this.open.push({ type, size, items: [] }) > MAX_DEPTH)
      throw new ProtocolError(`a Redis message is nested more than ${MAX_DEPTH} levels deep`);
    return undefined;
  }

  /** Adds a value to what is open, and returns the frame when that makes it whole. */
  private place(value: Json): Json | undefined {
    const parent = this.open.at(-1);
    if (parent === undefined) return value;
    if (parent.items.push(value) < parent.size) return undefined;
    this.open.pop();
    return this.place(finish(parent));
  }
}

function finish({ type, items }: Aggregate): Json {
  if (type === '*') return items;
  if (type === '~') return { set: items };
  if (type === '>') return { push: items };
  const pairs = Array.from({ length: items.length >> 1 }, (_, index) => items.slice(2 * index, 2 * index + 2));
  return type === '%' ? { map: pairs } : { attributes: pairs, value: items.at(-1) ?? null };
}

function malformed(reason: string): ProtocolError {
  return new ProtocolError(`malformed Redis message: ${reason}`);
}
