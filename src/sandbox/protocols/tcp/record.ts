import type { PendingCall } from '../../call.ts';
import { toStored } from '../bytes.ts';
import type { RecordLink } from '../protocol.ts';
import { overLimit } from '../refusals.ts';
import { untilAnswered } from '../wire.ts';

/** The silence after which a side is taken to have finished. */
const PAUSE_MS = { sent: 25, received: 2 };

export async function record(link: RecordLink): Promise<void> {
  const { app, service } = link;
  let turn = new Turn(link);
  let appEnded = false;
  const fromApp = async () => {
    for await (const bytes of app) {
      if (turn.hasBegun) {
        turn.save();
        turn = new Turn(link);
      }
      turn.add('sent', bytes);
      await service.write(bytes);
    }
    appEnded = true;
    service.end();
  };
  const fromService = async () => {
    for await (const bytes of service) {
      turn.add('received', bytes);
      await app.write(bytes);
    }
    if (turn.size > 0) turn.save(!appEnded);
    app.end();
  };
  await untilAnswered(fromApp(), fromService());
}

class Turn {
  size = 0;
  private readonly sent: Buffer[] = [];
  private readonly received: Buffer[] = [];
  private call: PendingCall | undefined;
  private pause: NodeJS.Timeout | undefined;

  constructor(private readonly link: RecordLink) {}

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
    this.call ??= link.begin(
      sent.length > 0 ? { sent: toStored(Buffer.concat(sent)) } : { port: link.destination.port },
    );
    return this.call;
  }
}
