import { randomInt } from 'node:crypto';
import { isObject } from '../../../../json/value.ts';
import { serviceName } from '../../../call.ts';
import { CONNECTION_IDS } from '../../giving-up.ts';
import type { ReplayLink } from '../../protocol.ts';
import { AUTH, askPassword, NEEDS_PASSWORD } from '../ask-password.ts';
import { noticeResponse, parameterStatuses, readyForQuery } from '../backend.ts';
import { clientSettings, type Method } from '../client-settings.ts';
import { frame, int32, string } from '../frames.ts';
import { parseOpening } from '../frontend.ts';
import type { Admitted, Result } from '../model.ts';
import type { Peer } from '../peer.ts';
import { loginOf } from '../startup.ts';

/** For an app that made no connection while recording. It is let in, so that its miss names a query. */
const DEFAULT_SETTINGS = {
  server_version: '15.0',
  server_encoding: 'UTF8',
  client_encoding: 'UTF8',
  DateStyle: 'ISO, MDY',
  TimeZone: 'UTC',
  integer_datetimes: 'on',
  standard_conforming_strings: 'on',
};

/** Lets the app in, with any password. Undefined unless it may then send queries. */
export async function replayLogin(link: ReplayLink, app: Peer): Promise<Admitted | undefined> {
  for (let packet = await app.next(true); packet; packet = await app.next(true)) {
    const opening = parseOpening(packet);
    if (opening.type === 'StartupMessage') return logIn(link, app, opening.minorVersion, opening.options);
    if (opening.type === 'CancelRequest') {
      link.cancellations.cancel(opening.processId, 'replay');
      return undefined;
    }
    const accepted = opening.type === 'SSLRequest' && hadTls(link);
    if (accepted) app.expectHandshake();
    await app.send(Buffer.from(accepted ? 'S' : 'N'));
    if (accepted) app.wire = await link.startTls();
  }
  return undefined;
}

function hadTls(link: ReplayLink): boolean {
  const calls = link.similar({ negotiate: 'tls' });
  const { response } = calls.find(({ service }) => service === serviceName(link.destination)) ?? calls[0] ?? {};
  return isObject(response) && response.accepted === true;
}

/**
 * A client with `require_auth` leaves a server that lets it in unasked. That setting may stand in the app's code, so an
 * app that surely has a password is asked as it was while recording. Any other is not, as replay may run without secrets.
 */
async function authenticate(link: ReplayLink, app: Peer, user: string, recorded: Method = 'none'): Promise<boolean> {
  const { required, hasPassword, passwords } = clientSettings(link.environment, user);
  const method = required ?? (hasPassword ? recorded : 'none');
  const given = await askPassword(app, method, passwords);
  if (given?.password) link.secret(given.password);
  else if (method === 'scram-sha-256')
    link.warn(
      `the app's SCRAM login to PostgreSQL at ${serviceName(link.destination)} could not be finished. ${NEEDS_PASSWORD}`,
    );
  return given !== undefined;
}

async function logIn(
  link: ReplayLink,
  app: Peer,
  minor: number,
  options: Record<string, string>,
): Promise<Admitted | undefined> {
  const { user = '', database = user, application_name = '' } = options;
  const request = { login: database };
  const anyLogin = () => link.similar(request).find(({ response }) => (response as Result).settings)?.response;
  const { error, method, settings = DEFAULT_SETTINGS } = (link.tryAnswer(request) ?? anyLogin() ?? {}) as Result;
  if (error) {
    await app.send(noticeResponse('E', error));
    return undefined;
  }
  const extensions = Object.keys(options).filter((name) => name.startsWith('_pq_.'));
  if (minor > 0 || extensions.length > 0)
    await app.send(frame('v', int32(0x30000), int32(extensions.length), ...extensions.map(string)));
  if (!(await authenticate(link, app, user, method))) return undefined;
  const processId = randomInt(...CONNECTION_IDS);
  await app.send(
    frame('R', int32(AUTH.ok)),
    ...parameterStatuses({ ...settings, application_name, session_authorization: user }),
    frame('K', int32(processId), int32(0)),
    readyForQuery('idle'),
  );
  return { login: loginOf(options, link.secret), processId };
}
