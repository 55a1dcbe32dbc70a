import { ByteQueue } from '../bytes.ts';
import { ProtocolError } from '../protocol.ts';
import { overLimit } from '../refusals.ts';

const LINE_FEED = 0x0a;

/** Cuts bytes into lines, each with its line break. */
export class LineDecoder {
  private readonly partial = new ByteQueue();

  constructor(private readonly maxBytes: number) {}

  get isEmpty(): boolean {
    return this.partial.length === 0;
  }

  push(chunk: Buffer): Buffer[] {
    const lines: Buffer[] = [];
    for (let start = 0; start < chunk.length; ) {
      const end = chunk.indexOf(LINE_FEED, start) + 1;
      this.partial.push(chunk.subarray(start, end || chunk.length));
      if (this.partial.length > this.maxBytes) throw overLimit('an SMTP line', this.maxBytes);
      if (end === 0) break;
      lines.push(this.partial.take(this.partial.length) ?? Buffer.alloc(0));
      start = end;
    }
    return lines;
  }
}

export interface Command {
  /** In upper case. */
  verb: string;
  argument: string;
}

export function parseCommand(line: Buffer): Command {
  const text = line.toString().trim();
  const [verb = ''] = text.split(/\s/, 1);
  return { verb: verb.toUpperCase(), argument: text.slice(verb.length).trim() };
}

/** `250-SIZE` has more lines after it, and `250 OK` has not (RFC 5321, 4.2.1). */
export function endsReply(line: string): boolean {
  if (!/^\d{3}(?:[ -]|$)/.test(line)) throw new ProtocolError('a line from the mail server has no SMTP reply code');
  return line[3] !== '-';
}

export function encodeReply(reply: string): Buffer {
  return Buffer.from(`${reply.replaceAll('\n', '\r\n')}\r\n`);
}

export function isPositive(reply: string | undefined): boolean {
  return reply?.[0] === '2';
}

export function endsMessage(line: Buffer): boolean {
  return line.length === 3 && line.toString() === '.\r\n';
}

/** The message in the lines of a DATA command, where a dot at the start of a line is doubled (RFC 5321, 4.5.2). */
export function unstuffed(lines: readonly Buffer[]): Buffer {
  return Buffer.concat(lines.slice(0, -1).map((line) => (line[0] === 0x2e ? line.subarray(1) : line)));
}
