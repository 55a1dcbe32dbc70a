import type { Wire } from '../wire.ts';
import { encodePackets, type Packet, PacketDecoder } from './packets.ts';

/** One side of a connection, read by the packet. */
export class Peer {
  private readonly decoder: PacketDecoder;

  constructor(
    public wire: Wire,
    maxBytes: number,
  ) {
    this.decoder = new PacketDecoder(maxBytes);
  }

  /** Undefined at the end, and once `signal` is aborted. */
  async next(signal?: AbortSignal): Promise<Packet | undefined> {
    for (;;) {
      const packet = this.decoder.next();
      if (packet) return packet;
      const chunk = await this.wire.read(signal);
      if (chunk === undefined) return undefined;
      this.decoder.push(chunk);
    }
  }

  send(payloads: readonly Buffer[], first: number): Promise<void> {
    return this.wire.write(encodePackets(payloads, first));
  }

  beforeTls(): void {
    this.wire.unread(this.decoder.takeRest());
  }
}
