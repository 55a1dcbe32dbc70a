import { execFile } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { postgresProgram, startPostgres } from '../../../support/postgres.js';
import { record, replayCleanly, roundTrip } from './support.js';

let server;
beforeAll(async () => {
  server = await startPostgres({ tls: true });
  await server.query(
    'CREATE TABLE items (id int PRIMARY KEY, name text); CREATE TABLE users (id uuid, at timestamptz)',
  );
});
afterAll(() => server.stop());

const trusting = () => ({ ca: readFileSync(server.caFile, 'utf8') });

function program(file, args, { host, user, password, database } = server, more = {}) {
  return ({ port }) => {
    const login = { PGHOST: host, PGPORT: port, PGUSER: user, PGPASSWORD: password, PGDATABASE: database };
    const env = { PATH: process.env.PATH, PGSSLMODE: 'disable', ...login, ...more };
    return new Promise((resolve) => {
      execFile(file, args, { env }, (_error, stdout, stderr) => resolve(stdout + stderr)).stdin.end('1\ta\n2\tb\n');
    });
  };
}
const psql = (commands, ...rest) =>
  program(postgresProgram('psql'), ['-XAtw', ...commands.map((sql) => `-c${sql}`)], ...rest);

test.each(['trust', 'password', 'md5', 'scram-sha-256'])(
  'psql logs in by %s, and again with the server stopped',
  async (auth) => {
    const own = await startPostgres({ auth });
    onTestFinished(() => own.stop());
    const client = psql(['SELECT 6 * 7'], own, { PGSSLMODE: 'prefer' });
    const { calls, secrets } = await record(own, client);
    await own.stop();
    expect(await replayCleanly(calls, client)).toBe('42\n');
    expect(calls.map(({ request }) => request)).toEqual([
      { negotiate: 'tls' },
      { login: 'postgres' },
      { sql: 'SELECT 6 * 7' },
    ]);
    expect(Object.keys(calls[1].response)).toEqual(auth === 'trust' ? ['settings'] : ['method', 'settings']);
    expect(secrets).toEqual(auth === 'password' ? [own.password] : []);
  },
);

test('SCRAM under TLS', async () => {
  const client = psql(['SELECT ssl FROM pg_stat_ssl WHERE pid = pg_backend_pid()'], server, { PGSSLMODE: 'require' });
  const { result, secrets, calls } = await roundTrip(server, client, trusting());
  expect([result, secrets]).toEqual(['t\n', [server.password]]);
  expect(JSON.stringify(calls)).not.toContain(server.password);
});

test('under TLS a wrong password is refused, and required channel binding is explained', async () => {
  const attempt = (env) => record(server, psql(['SELECT 1'], server, { PGSSLMODE: 'require', ...env }), trusting());
  expect((await attempt({ PGPASSWORD: 'wrong' })).result).toContain('password authentication failed');
  expect((await attempt({ PGCHANNELBINDING: 'require' })).warnings).toEqual([
    expect.stringContaining('channel_binding=require'),
  ]);
});

test('psql runs scripts and COPY, good and bad', async () => {
  const copy = '\\copy items FROM pstdin';
  const { result } = await roundTrip(server, psql([copy, "SELECT ';'; TABLE items", 'COPY items TO STDOUT']));
  expect(result).toBe('COPY 2\n;\n1|a\n2|b\n1\ta\n2\tb\n');
  const refused = await roundTrip(server, psql(['\\copy users FROM pstdin', '\\copy nowhere FROM pstdin']));
  expect(refused.result).toMatch(/type uuid.*"nowhere" does not exist/s);
});

test('psycopg2 reads back the UUID and the time that it wrote into its SQL', async () => {
  const source = `
import datetime, sys, uuid, psycopg2, psycopg2.extras
psycopg2.extras.register_uuid()
user = (uuid.UUID(sys.argv[1]), datetime.datetime.now(datetime.timezone.utc))
with psycopg2.connect('') as db, db.cursor() as cursor:
    cursor.execute('INSERT INTO users VALUES (%s, %s)', user)
    cursor.execute('SELECT * FROM users WHERE id = %s', user[:1])
    print(cursor.fetchall() == [user], db.get_transaction_status())`;
  const client = (at) => program('/usr/bin/python3', ['-c', source, randomUUID()])(at);
  const { calls, result } = await record(server, client);
  expect(result).toBe('True 2\n');
  for (const learn of [true, false, false]) expect(await replayCleanly(calls, client, { learn })).toBe(result);
});

test('JDBC changes to named statements and binary values at another call in replay', async () => {
  const source = new URL('Repeat.java', import.meta.url).pathname;
  const java = (...ids) =>
    program('java', ['-XX:TieredStopAtLevel=1', '-cp', '/usr/share/java/postgresql.jar', source, ...ids]);
  const ids = [...'0123456789'];
  const { calls, result } = await record(server, java(...ids));
  const lines = result.trim().split('\n');
  expect(lines[9]).toBe('9 13.50 2.25 1700000000009 00000000-0000-0000-0000-000000000009 [9] [9, 2]');
  const replayed = await replayCleanly(calls, java(...ids.toReversed()));
  expect(replayed.trim().split('\n')).toEqual(lines.toReversed());
});

test('psycopg 3 describes the cursors that it declares, whatever number their names have', async () => {
  const source = `
import os, psycopg
with psycopg.connect('') as db:
    for query in ['SELECT generate_series(1, 3) AS n', "SELECT 'a' AS letter, 2 AS n"]:
        with db.cursor(name=f'_curs_{os.getpid()}') as cursor:
            cursor.execute(query)
            print([column.name for column in cursor.description], cursor.fetchmany(2), cursor.fetchall())
`;
  const { result } = await roundTrip(server, program('/usr/bin/python3', ['-c', source]));
  expect(result).toBe("['n'] [(1,), (2,)] [(3,)]\n['letter', 'n'] [('a', 2)] []\n");
});
