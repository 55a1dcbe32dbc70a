import { serviceName } from '../../../call.ts';
import { ProtocolError, type RecordLink } from '../../protocol.ts';
import { AUTH, askPassword, methodOf, NEEDS_PASSWORD } from '../ask-password.ts';
import { parseNotice, parseParameterStatus } from '../backend.ts';
import { clientSettings, type Method } from '../client-settings.ts';
import { Fields, type Frame, frame, string, value } from '../frames.ts';
import { parseOpening } from '../frontend.ts';
import type { Admitted } from '../model.ts';
import type { Peer } from '../peer.ts';
import { Scram } from '../scram.ts';
import { loginOf } from '../startup.ts';

/** The server is starting, or is full: a state of the moment, which replay should not bring back. */
const PASSING_ERRORS = /^(?:57|53)/;

/** Passes a connection's opening through. Undefined unless the server is then ready for queries. */
export async function recordLogin(link: RecordLink, app: Peer, service: Peer): Promise<Admitted | undefined> {
  for (let packet = await app.next(true); packet; packet = await app.next(true)) {
    const opening = parseOpening(packet);
    if (opening.type === 'GSSENCRequest') {
      // It could not be read. The client goes on with TLS or without.
      await app.send(Buffer.from('N'));
      continue;
    }
    if (opening.type === 'CancelRequest') link.cancellations.cancel(opening.processId, 'recording');
    await service.send(packet.bytes);
    if (opening.type === 'StartupMessage') return logIn(link, app, service, opening.options);
    // The answer to a CancelRequest is the end of the connection.
    const answer = await service.wire.read();
    if (answer === undefined) return undefined;
    const accepted = answer.toString() === 'S';
    link.begin({ negotiate: 'tls' }).end('session', { accepted });
    if (accepted) app.expectHandshake();
    await app.send(answer);
    if (accepted) ({ app: app.wire, service: service.wire } = await link.startTls());
  }
  return undefined;
}

async function logIn(
  link: RecordLink,
  app: Peer,
  service: Peer,
  options: Record<string, string>,
): Promise<Admitted | undefined> {
  const { user = '', database = user } = options;
  let processId = 0;
  const settings: Record<string, string> = {};
  let method: Method | undefined;
  let message = await service.next();
  while (message) {
    const { type, body, bytes } = message;
    const kind = type === 'R' ? new Fields(body).int32() : AUTH.ok;
    method ??= methodOf(kind);
    if (kind === AUTH.sasl && body.includes('-PLUS\0')) {
      message = await logInForApp(link, app, service, user);
      continue;
    }
    if (type === 'S') Object.assign(settings, parseParameterStatus(body));
    if (type === 'K') processId = new Fields(body).int32();
    if (type === 'Z') {
      const { application_name: _name, session_authorization: _user, ...shared } = settings;
      link.begin({ login: database }).end('session', { ...(method && { method }), settings: shared });
    }
    if (type === 'E') {
      const error = parseNotice(body);
      if (!PASSING_ERRORS.test(error.code ?? '')) link.begin({ login: database }).end('session', { error });
    }
    await app.send(bytes);
    if (type === 'Z') return { login: loginOf(options, link.secret), processId };
    if (type === 'E') return undefined;
    if (kind !== AUTH.ok && kind !== AUTH.saslFinal) {
      const reply = await app.next();
      if (reply === undefined) return undefined;
      if (kind === AUTH.cleartext && reply.type === 'p') link.secret(new Fields(reply.body).string());
      await service.send(reply.bytes);
    }
    message = await service.next();
  }
  return undefined;
}

/**
 * Channel binding ties a login to the server's certificate, which the app does not see. Nor can the offer be hidden:
 * a client then says that it would have bound, and the server refuses it. So the app logs in to us, and we to the server.
 * Unless its environment has the password, the app is asked for it in plain text, over the local TLS connection.
 * Resolves to the server's first message that is for the app.
 */
async function logInForApp(link: RecordLink, app: Peer, service: Peer, user: string): Promise<Frame | undefined> {
  const { required, hasPassword, passwords } = clientSettings(link.environment, user);
  const method = hasPassword || required === 'scram-sha-256' ? 'scram-sha-256' : 'password';
  const password = (await askPassword(app, method, passwords))?.password;
  if (password === undefined) {
    link.warn(
      `the app gave up its login to PostgreSQL at ${serviceName(link.destination)}, or used another password than its environment has. ${NEEDS_PASSWORD}`,
    );
    return undefined;
  }
  link.secret(password);
  const scram = new Scram(password);
  const isStep = ({ type, body }: Frame, step: number) => type === 'R' && new Fields(body).int32() === step;

  await service.send(frame('p', string('SCRAM-SHA-256'), value(Buffer.from(scram.first))));
  let message = await service.next();
  if (message && isStep(message, AUTH.saslContinue)) {
    await service.send(frame('p', Buffer.from(scram.final(message.body.toString('utf8', 4)))));
    message = await service.next();
  }
  if (message === undefined || message.type === 'E') return message;
  if (isStep(message, AUTH.saslFinal) && scram.isProvenBy(message.body.toString('utf8', 4))) return service.next();
  throw new ProtocolError('the PostgreSQL server did not prove that it knows the password');
}
