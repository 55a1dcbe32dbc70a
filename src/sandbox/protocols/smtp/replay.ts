import { MISS, type ReplayLink } from '../protocol.ts';
import { type Command, encodeReply, isPositive, parseCommand } from './codec.ts';
import { challengesOf, parseLogin, secretsIn } from './login.ts';
import { Peer } from './peer.ts';
import { OWN_REPLIES, Session } from './session.ts';
import type { Request, Response } from './vocabulary.ts';

/** A permanent failure, so that no client tries again. */
const MISSED: Response = { reply: `554 5.0.0 ${MISS}` };
/** With this code, the server says that it closes the connection. */
const CLOSING = '421';

export async function replay(link: ReplayLink): Promise<void> {
  const app = new Peer(link.app, link.maxBytes);
  const session = new Session(link.secure);
  await app.wire.write(encodeReply('220 reprise ESMTP'));
  for (let line = await app.line(); line; line = await app.line()) {
    const command = parseCommand(line);
    const { reply, gave_up } = await respond(command, app, session, link);
    if (gave_up) await app.wire.closes();
    if (reply === undefined) return;
    session.answered(command, reply);
    const startsTls = command.verb === 'STARTTLS' && isPositive(reply);
    if (startsTls) app.expectHandshake();
    await app.wire.write(encodeReply(reply));
    if (startsTls) app.wire = await link.startTls();
    if (command.verb === 'QUIT' || reply.startsWith(CLOSING)) return;
  }
}

async function respond(command: Command, app: Peer, session: Session, link: ReplayLink): Promise<Response> {
  const answer = (request: Request) => (link.answer(request) ?? MISSED) as Response;
  const own = OWN_REPLIES.get(command.verb);
  if (own) return { reply: own };
  if (command.verb === 'AUTH' && !(await hearLogin(command, app, link))) return {};
  const request = session.requestFor(command);
  if (command.verb !== 'DATA') return answer(request);

  const refusal = link.tryAnswer(request) as Response | undefined;
  if (refusal) return refusal;
  // A client that pipelines sends DATA before it has heard that its recipients missed.
  if (!session.hasRecipients) return MISSED;
  await app.wire.write(encodeReply('354 Go ahead'));
  const lines = await app.message();
  return lines ? answer(session.send(lines)) : {};
}

/** Any user and any password will do. False when the app has left. */
async function hearLogin({ argument }: Command, app: Peer, link: ReplayLink): Promise<boolean> {
  const { mechanism, answers } = parseLogin(argument);
  for (const challenge of challengesOf(mechanism).slice(answers.length)) {
    await app.wire.write(encodeReply(`334 ${challenge}`));
    const answer = await app.line();
    if (answer === undefined) return false;
    answers.push(answer.toString().trim());
  }
  for (const secret of secretsIn(mechanism, answers)) link.secret(secret);
  return true;
}
