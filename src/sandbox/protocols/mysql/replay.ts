import { randomInt } from 'node:crypto';
import { CONNECTION_IDS, type GaveUp, Patience } from '../giving-up.ts';
import { MISS, type ReplayLink } from '../protocol.ts';
import { withComparedSettings } from '../sql/leftovers.ts';
import { COMMAND, commandOf } from './commands.ts';
import { encodeAuthSwitch, encodeGreeting, FAST_AUTH_SUCCESS, type Greeting, readLogin } from './handshake.ts';
import { integer } from './packets.ts';
import { Peer } from './peer.ts';
import {
  type Column,
  encodeColumn,
  encodeEof,
  encodeResults,
  type Failure,
  MARK,
  type Response,
  type Result,
} from './results.ts';
import { Session } from './session.ts';

/** What SIGNAL raises: no driver takes it for a lost connection, or tries again. */
const MISSED: Failure = { error: 1644, state: '45000', message: MISS };
const NOT_PREPARED: Failure = { error: 1243, state: 'HY000', message: 'Unknown prepared statement handler' };
const CACHING_SHA2 = 'caching_sha2_password';
const DONE: Result[] = [{ affected_rows: 0 }];
const PARAMETER: Column = { name: '?', type: 'var_string', wire: [63, 0, 0x80, 0] };
const ONE: Result[] = [{ columns: [{ name: '1', type: 'int', wire: [63, 1, 0x81, 0] }], rows: [['1']] }];

interface Answer {
  /** Undefined when the connection closed in their place. */
  payloads: Buffer[] | undefined;
  gaveUp?: GaveUp | undefined;
}

export async function replay(link: ReplayLink): Promise<void> {
  const app = new Peer(link.app, link.maxBytes);
  const session = await logIn(app, link);
  if (session === undefined) return;
  const patience = new Patience();
  const leave = link.cancellations.enrol(session.admitted.id, () => patience.cancel());
  await commands(app, session, link, patience).finally(leave);
}

async function commands(app: Peer, session: Session, link: ReplayLink, patience: Patience): Promise<void> {
  let statementId = 0;
  for (let packet = await app.next(); packet; packet = await app.next()) {
    const { payload, next } = packet;
    const command = commandOf(payload);
    if (command === COMMAND.quit) return;
    const { payloads, gaveUp }: Answer =
      command === COMMAND.prepare
        ? { payloads: prepare(payload, ++statementId, session, link) }
        : answer(payload, session, link);
    const wait = patience.until(gaveUp);
    if (wait) await app.wire.watching(wait, () => patience.close());
    if (payloads === undefined) return;
    await app.send(payloads, next);
  }
}

/** Any user and any password get in. */
async function logIn(app: Peer, link: ReplayLink): Promise<Session | undefined> {
  const greeting = link.answer({ greeting: true }) as Greeting | undefined;
  const id = randomInt(...CONNECTION_IDS);
  await app.send(greeting ? [encodeGreeting(greeting, id)] : encodeResults([MISSED], 0), 0);
  for (let packet = greeting && (await app.next()); packet; packet = await app.next()) {
    const login = readLogin(packet.payload);
    if (login === 'tls') {
      app.beforeTls();
      app.wire = await link.startTls();
      continue;
    }
    let { next } = packet;
    let { hasProof } = login;
    const plugin = login.plugin === CACHING_SHA2 ? CACHING_SHA2 : 'mysql_native_password';
    // A client whose plugin is not the greeting's has had no salt for it yet, and waits for one.
    if (!hasProof && login.plugin !== '' && login.plugin !== greeting?.plugin) {
      await app.send([encodeAuthSwitch(plugin)], next);
      const proof = await app.next();
      if (proof === undefined) return undefined;
      [next, hasProof] = [proof.next, proof.payload.length > 1];
    }
    const verdict = (link.answer({ login: login.database }) ?? MISSED) as Failure | { status: number };
    if ('error' in verdict) return void (await app.send(encodeResults([verdict], 0), next));
    const session = new Session({ id, status: verdict.status, database: login.database }, link);
    const proven = plugin === CACHING_SHA2 && hasProof ? [FAST_AUTH_SUCCESS] : [];
    await app.send([...proven, ...encodeResults(DONE, session.status)], next);
    return session;
  }
  return undefined;
}

function prepare(payload: Buffer, id: number, session: Session, link: ReplayLink): Buffer[] {
  const sql = session.toPrepare(payload);
  const description = (link.answer({ prepare: sql }) ?? MISSED) as Failure | { parameters: number; columns: Column[] };
  if ('error' in description) return encodeResults([description], session.status);
  const { parameters, columns } = description;
  session.prepared(id, sql, parameters);
  const head = Buffer.concat([
    integer(MARK.ok, 1),
    integer(id, 4),
    integer(columns.length, 2),
    integer(parameters, 2),
    integer(0, 3),
  ]);
  const list = (all: Column[]) => (all.length === 0 ? [] : [...all.map(encodeColumn), encodeEof(session.status)]);
  return [head, ...list(Array(parameters).fill(PARAMETER)), ...list(columns)];
}

function answer(payload: Buffer, session: Session, link: ReplayLink): Answer {
  if (session.executesNothing(payload)) return { payloads: encodeResults([NOT_PREPARED], session.status) };
  const execution = session.execution(payload);
  if (execution === undefined) {
    if (!session.follow(payload)) return { payloads: [] };
    const isOption = payload[0] === COMMAND.setOption;
    return { payloads: isOption ? [encodeEof(session.status)] : encodeResults(DONE, session.status) };
  }
  const request = withComparedSettings(execution.request, session.state, link);
  const own = execution.effect === 'write' ? undefined : ownAnswer(request.sql);
  const response = (own ? (link.tryAnswer(request) ?? own) : (link.answer(request) ?? [MISSED])) as Response;
  const { results, gave_up } = Array.isArray(response) ? { results: response, gave_up: undefined } : response;
  if (results) execution.ended(results, link.lastEffect());
  if (execution.kills !== undefined) link.cancellations.cancel(execution.kills, 'replay');
  const payloads = results && encodeResults(results, session.status, payload[0] === COMMAND.execute);
  return { payloads, gaveUp: gave_up };
}

/** Pools send these on their own schedule, so they need no recording. */
function ownAnswer(sql: string): Result[] | undefined {
  const [, rollback, ping] = /^\s*(?:\/\*.*?\*\/\s*)?(?:(rollback)|(select 1));?\s*$/i.exec(sql) ?? [];
  if (rollback) return DONE;
  return ping ? ONE : undefined;
}
