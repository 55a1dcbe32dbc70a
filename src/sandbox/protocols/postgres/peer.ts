import type { Wire } from '../wire.ts';
import { type Frame, FrameDecoder, malformed } from './frames.ts';

/** One side of a connection, read by the message. */
export class Peer {
  private readonly decoder: FrameDecoder;

  constructor(
    public wire: Wire,
    maxBytes: number,
  ) {
    this.decoder = new FrameDecoder(maxBytes);
  }

  /** Undefined at the end. */
  async next(isOpening = false): Promise<Frame | undefined> {
    for (;;) {
      const frame = this.decoder.next(isOpening);
      if (frame) return frame;
      const chunk = await this.wire.read();
      if (chunk === undefined) return undefined;
      this.decoder.push(chunk);
    }
  }

  /** All the messages that have come, each time that some have. */
  async *batches(): AsyncGenerator<Frame[]> {
    for (let first = await this.next(); first; first = await this.next()) {
      const frames = [first];
      for (let frame = this.decoder.next(); frame; frame = this.decoder.next()) frames.push(frame);
      yield frames;
    }
  }

  send(...messages: Buffer[]): Promise<void> {
    return this.wire.write(Buffer.concat(messages));
  }

  /** Bytes sent ahead of the handshake would be taken for encrypted ones. */
  expectHandshake(): void {
    if (!this.decoder.isEmpty) throw malformed('more follows an SSLRequest before its answer');
  }
}
