import type { Json } from '../../../json/value.ts';
import { objectOf } from '../../../suite/fields.ts';
import { formatSize } from '../../../system/words.ts';
import type { PendingCall } from '../../call.ts';
import { fromStored, toStored } from '../bytes.ts';
import { type Protocol, ProtocolError, type RecordLink, type ReplayLink } from '../protocol.ts';

// Any other protocol, as turns: what the app says, and all that the service says before the app speaks again. What a
// service says first, or a refusal to connect, is the answer to an empty turn.

/** How long a turn that is the start of a recorded one may take to become whole. */
const PATIENCE_MS = 1000;
/** How long any other may: it may still be a recorded one, with noise in it. */
const PAUSE_MS = 50;

export const tcp: Protocol = {
  name: 'tcp',
  speaksFirst: 'service',
  recognises: () => true,
  meaning: ({ sent = null, port = null }) =>
    sent === null ? { operation: 'connect', values: port } : { operation: 'send', values: sent },
  describe: ({ sent, port }) => (sent === undefined ? `connect to port ${port}` : `send ${JSON.stringify(sent)}`),
  record,
  replay,
};

async function record({ app, service, begin, destination, maxBytes }: RecordLink): Promise<void> {
  let turn: { sent: Buffer[]; received: Buffer[]; size: number; call?: PendingCall } = {
    sent: [],
    received: [],
    size: 0,
  };
  const beginCall = () =>
    begin(turn.sent.length > 0 ? { sent: toStored(Buffer.concat(turn.sent)) } : { port: destination.port });
  // A turn has no mark at its end, so its call is ended again each time that more comes.
  const endCall = (closes = false) => {
    turn.call ??= beginCall();
    const received = turn.received.length > 0 && { received: toStored(Buffer.concat(turn.received)) };
    turn.call.end(turn.sent.length > 0 ? 'write' : 'session', { ...received, ...(closes && { closes }) });
  };
  const add = (side: Buffer[], bytes: Buffer) => {
    side.push(bytes);
    turn.size += bytes.length;
    if (turn.size > maxBytes)
      throw new ProtocolError(`a message is over the limit of ${formatSize(maxBytes)} (--max-body)`);
  };
  let pause: NodeJS.Timeout | undefined;
  let appEnded = false;

  const fromApp = async () => {
    for await (const bytes of app) {
      if (turn.call) {
        endCall();
        turn = { sent: [], received: [], size: 0 };
      }
      add(turn.sent, bytes);
      clearTimeout(pause);
      pause = setTimeout(endCall, PAUSE_MS / 2);
      await service.write(bytes);
    }
    appEnded = true;
    service.end();
  };
  const fromService = async () => {
    for await (const bytes of service) {
      add(turn.received, bytes);
      turn.call ??= beginCall();
      clearTimeout(pause);
      pause = setTimeout(endCall, 2);
      await app.write(bytes);
    }
    clearTimeout(pause);
    if (turn.size > 0) endCall(!appEnded);
    app.end();
  };
  // The service may still answer after the app has said its last.
  const answering = fromService();
  await Promise.race([answering, fromApp().then(() => answering)]);
}

async function replay(link: ReplayLink): Promise<void> {
  const { app, maxBytes } = link;
  const reply = async (response: Json | undefined): Promise<boolean> => {
    const { received = '', closes } = objectOf(response);
    await app.write(fromStored(received));
    return !closes;
  };
  if (!(await reply(link.tryAnswer({ port: link.destination.port })))) return;

  let turn: Buffer = Buffer.alloc(0);
  for await (const bytes of app) {
    turn = Buffer.concat([turn, bytes]);
    if (turn.length > maxBytes)
      throw new ProtocolError(`a message is over the limit of ${formatSize(maxBytes)} (--max-body)`);
    const calls = link.similar({ sent: '' });
    const known = calls.map(({ request }) => fromStored(request.sent ?? ''));
    // Two turns that got no answer in between may come together.
    const unanswered = known.filter((_sent, index) => objectOf(calls[index]?.response).received === undefined);
    const whole = known.some((sent) => sent.equals(turn))
      ? undefined
      : unanswered.find((sent) => turn.subarray(0, sent.length).equals(sent));
    const isPart = known.some((sent) => sent.length > turn.length && sent.subarray(0, turn.length).equals(turn));
    if (whole && !isPart) {
      app.unread(turn.subarray(whole.length));
      turn = whole;
    }
    const isKnown = known.some((sent) => sent.equals(turn));
    if (!isKnown && (await app.hasBytes(AbortSignal.timeout(isPart ? PATIENCE_MS : PAUSE_MS)))) continue;
    const response = link.answer({ sent: toStored(turn) });
    if (response === undefined || !(await reply(response))) return;
    turn = Buffer.alloc(0);
  }
}
