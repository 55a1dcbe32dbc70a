import { readFileSync } from 'node:fs';
import pg from 'pg';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { clientSettings } from '../../../../src/sandbox/protocols/postgres/client-settings.ts';
import { postgresProgram, startPostgres } from '../../../support/postgres.js';
import { program } from '../http/support.js';
import { login, record, replay, replayCleanly } from './support.js';

let server;
let ca;
beforeAll(async () => {
  server = await startPostgres({ tls: true });
  ca = readFileSync(server.caFile);
});
afterAll(() => server?.stop());

test.each([
  [{}, undefined],
  [{ PGREQUIREAUTH: 'scram-sha-256,md5' }, 'md5'],
  [{ PGREQUIREAUTH: '!none,!password' }, 'md5'],
  [{ PGREQUIREAUTH: '!password' }, 'none'],
  [{ DB: 'postgresql+psycopg://ada:x@db/shop?sslmode=require&require_auth=password' }, 'password'],
  [{ DB: "host=db user=ada require_auth='scram-sha-256'" }, 'scram-sha-256'],
  [{ DB: 'postgres://bob:x@db/shop?require_auth=md5' }, undefined],
])('with %j, the easiest login that ada accepts is %s', (environment, method) => {
  expect(clientSettings(environment, 'ada').required).toBe(method);
});

test('replay asks for the password as the settings require, or else as recorded if the app has one', async () => {
  const client = async ({ port }) => {
    const connection = new pg.Client(login(server, port));
    const heard = [];
    for (const event of ['CleartextPassword', 'MD5Password', 'SASLFinal'])
      connection.connection.on(`authentication${event}`, () => heard.push(event));
    await connection.connect();
    await connection.end();
    return heard;
  };
  const { calls } = await record(server, client);
  const askedWith = (environment) => replayCleanly(calls, client, { environment });
  expect(await askedWith({})).toEqual([]);
  expect(await askedWith({ PGREQUIREAUTH: 'password' })).toEqual(['CleartextPassword']);
  expect(await askedWith({ PGREQUIREAUTH: 'md5' })).toEqual(['MD5Password']);
  expect(await askedWith({ PGREQUIREAUTH: 'scram-sha-256', DB_PASS: server.password })).toEqual(['SASLFinal']);
  expect(await askedWith({ DATABASE_URL: server.url })).toEqual(['SASLFinal']);
  const { warnings } = await replay(calls, client, { environment: { PGREQUIREAUTH: 'scram-sha-256' } });
  expect(warnings).toEqual([expect.stringContaining('PGPASSWORD')]);
});

test('libpq that insists on a whole SCRAM login under TLS is recorded, and replays with another password', async () => {
  const run = (password) => {
    const url = `postgres://${server.user}:${password}@127.0.0.1:PORT/postgres?channel_binding=require`;
    return [program(postgresProgram('psql'), url, '-Atc', 'SELECT 6 * 7'), { ca, environment: { DATABASE_URL: url } }];
  };
  const { result, calls } = await record(server, ...run(server.password));
  expect(result).toBe('42\n');
  expect(await replayCleanly(calls, ...run('dummy'))).toBe('42\n');
});
