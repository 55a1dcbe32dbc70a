import type { JsonObject } from '../../../json/value.ts';
import type { PendingCall } from '../../call.ts';
import { isClientHello } from '../../tls/hello.ts';
import { toStored } from '../bytes.ts';
import type { RecordLink } from '../protocol.ts';
import { overLimit } from '../refusals.ts';
import { untilAnswered, type Wire } from '../wire.ts';

/** The silence after which a side is taken to have finished. */
const PAUSE_MS = { sent: 25, received: 2 };

export async function record(link: RecordLink): Promise<void> {
  const first = new Turn(link, { port: link.destination.port });
  if (link.greeting) first.add('received', link.greeting);
  if (await relay(link, link, first, !link.secure))
    await relay(link, await link.startTls(), new Turn(link, { tls: true }), false);
}

/** Resolves to true when the app begins TLS, and to false when the connection is over. */
async function relay(
  link: RecordLink,
  { app, service }: { app: Wire; service: Wire },
  first: Turn,
  mayStartTls: boolean,
): Promise<boolean> {
  let turn = first;
  let appEnded = false;
  const handshake = new AbortController();
  const fromApp = async () => {
    for await (const bytes of app) {
      if (turn.hasBegun) {
        turn.save();
        turn = new Turn(link, {});
      }
      if (mayStartTls && turn.size === 0 && isClientHello(bytes)) {
        app.unread(bytes);
        return handshake.abort();
      }
      turn.add('sent', bytes);
      await service.write(bytes);
    }
    appEnded = true;
    service.end();
  };
  const fromService = async () => {
    const { signal } = handshake;
    for (let bytes = await service.read(signal); bytes; bytes = await service.read(signal)) {
      turn.add('received', bytes);
      await app.write(bytes);
    }
    if (signal.aborted) return;
    if (turn.size > 0) turn.save(!appEnded);
    app.end();
  };
  await untilAnswered(fromApp(), fromService());
  return handshake.signal.aborted;
}

class Turn {
  size = 0;
  private readonly sent: Buffer[] = [];
  private readonly received: Buffer[] = [];
  private call: PendingCall | undefined;
  private pause: NodeJS.Timeout | undefined;

  constructor(
    private readonly link: RecordLink,
    /** Stands for the request if the service speaks first. */
    private readonly occasion: JsonObject,
  ) {}

  /** From then on, what the app says is another turn. */
  get hasBegun(): boolean {
    return this.call !== undefined;
  }

  add(side: 'sent' | 'received', bytes: Buffer): void {
    this[side].push(bytes);
    this.size += bytes.length;
    if (this.size > this.link.maxBytes) throw overLimit('a message', this.link.maxBytes);
    if (side === 'received') this.begin();
    clearTimeout(this.pause);
    this.pause = setTimeout(() => this.save(), PAUSE_MS[side]);
  }

  /** A turn has no mark at its end, so it is saved again each time that more has come. */
  save(closes = false): void {
    clearTimeout(this.pause);
    const received = this.received.length > 0 && { received: toStored(Buffer.concat(this.received)) };
    this.begin().end(this.sent.length > 0 ? 'write' : 'session', { ...received, ...(closes && { closes }) });
  }

  private begin(): PendingCall {
    const { link, sent } = this;
    this.call ??= link.begin(sent.length > 0 ? { sent: toStored(Buffer.concat(sent)) } : this.occasion);
    return this.call;
  }
}
