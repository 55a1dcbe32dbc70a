import type { Json } from '../../../json/value.ts';
import { objectOf } from '../../../suite/fields.ts';
import { isClientHello } from '../../tls/hello.ts';
import { fromStored, toStored } from '../bytes.ts';
import type { ReplayLink } from '../protocol.ts';
import { overLimit } from '../refusals.ts';
import type { Wire } from '../wire.ts';

/** How long a turn that is the start of a recorded one may take to become whole. */
const PATIENCE_MS = 1000;
/** How long any other may: it may still be a recorded one, with noise in it. */
const PAUSE_MS = 50;

export async function replay(link: ReplayLink): Promise<void> {
  let response = link.tryAnswer({ port: link.destination.port }) ?? {};
  let { app } = link;
  while (await reply(response, app)) {
    if (app === link.app && !link.secure && (await startsTls(app))) {
      app = await link.startTls();
      response = link.tryAnswer({ tls: true }) ?? {};
      continue;
    }
    const turn = await nextTurn(app, link);
    // There is no error to give in an unknown protocol, so a miss closes the connection.
    response = (turn && link.answer({ sent: toStored(turn) })) ?? { closes: true };
  }
}

async function startsTls(app: Wire): Promise<boolean> {
  const bytes = (await app.read()) ?? Buffer.alloc(0);
  app.unread(bytes);
  return isClientHello(bytes) === true;
}

/** Resolves to whether the connection stays open. */
async function reply(response: Json, app: Wire): Promise<boolean> {
  const { received = '', closes } = objectOf(response);
  await app.write(fromStored(received));
  return !closes;
}

/** Undefined at the end. */
async function nextTurn(app: Wire, link: ReplayLink): Promise<Buffer | undefined> {
  const { maxBytes } = link;
  let turn: Buffer = Buffer.alloc(0);
  for await (const bytes of app) {
    turn = Buffer.concat([turn, bytes]);
    if (turn.length > maxBytes) throw overLimit('a message', maxBytes);
    const recorded = link.similar({ sent: '' }).map(({ request, response }) => ({
      sent: fromStored(request.sent ?? ''),
      isAnswered: objectOf(response).received !== undefined,
    }));
    if (recorded.some(({ sent }) => sent.equals(turn))) return turn;
    const isPart = recorded.some(({ sent }) => startsWith(sent, turn));
    // Two turns that got no answer in between may come together.
    const first = recorded.find(({ sent, isAnswered }) => !isAnswered && startsWith(turn, sent))?.sent;
    if (first && !isPart) {
      app.unread(turn.subarray(first.length));
      return first;
    }
    if (!(await app.hasBytes(AbortSignal.timeout(isPart ? PATIENCE_MS : PAUSE_MS)))) return turn;
  }
  return undefined;
}

function startsWith(bytes: Buffer, start: Buffer): boolean {
  return bytes.subarray(0, start.length).equals(start);
}
