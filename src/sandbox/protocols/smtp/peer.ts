import { ProtocolError } from '../protocol.ts';
import { overLimit } from '../refusals.ts';
import type { Wire } from '../wire.ts';
import { endsMessage, endsReply, LineDecoder } from './codec.ts';

/** One side of a connection, read by the line. Each method gives undefined at the connection's end. */
export class Peer {
  private readonly decoder: LineDecoder;
  /** The next line is the last one here. */
  private lines: Buffer[] = [];

  constructor(
    public wire: Wire,
    private readonly maxBytes: number,
  ) {
    this.decoder = new LineDecoder(maxBytes);
  }

  async line(signal?: AbortSignal): Promise<Buffer | undefined> {
    while (this.lines.length === 0) {
      const chunk = await this.wire.read(signal);
      if (chunk === undefined) return undefined;
      this.lines = this.decoder.push(chunk).reverse();
    }
    return this.lines.pop();
  }

  async reply(): Promise<string | undefined> {
    const textOf = (line: Buffer) => line.toString().replace(/\r?\n$/, '');
    return (await this.linesUpTo((line) => endsReply(textOf(line))))?.map(textOf).join('\n');
  }

  /** The lines that follow DATA, the closing dot included. */
  message(): Promise<Buffer[] | undefined> {
    return this.linesUpTo(endsMessage);
  }

  /** Bytes sent ahead of the handshake would be taken for encrypted ones (RFC 3207, 4.2). */
  expectHandshake(): void {
    if (this.lines.length > 0 || !this.decoder.isEmpty)
      throw new ProtocolError('the app sent more after STARTTLS, without waiting for its answer');
  }

  private async linesUpTo(isLast: (line: Buffer) => boolean): Promise<Buffer[] | undefined> {
    const lines: Buffer[] = [];
    let size = 0;
    for (let line = await this.line(); line; line = await this.line()) {
      lines.push(line);
      size += line.length;
      if (size > this.maxBytes) throw overLimit('an SMTP message', this.maxBytes);
      if (isLast(line)) return lines;
    }
    return undefined;
  }
}
