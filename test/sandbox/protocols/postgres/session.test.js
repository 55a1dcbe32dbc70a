import { expect, test } from 'vitest';
import { Session } from '../../../../src/sandbox/protocols/postgres/session.ts';
import { loginOf } from '../../../../src/sandbox/protocols/postgres/startup.ts';
import { Portal, Statement } from '../../../../src/sandbox/protocols/postgres/statement.ts';

/** The state that a query has after a script. `SYNC` ends a batch of statements, and `FAIL` is one that fails. */
function stateAfter(script, ...parameters) {
  const session = Session.after({}, () => 1);
  const bind = { formats: [], values: parameters.map((value) => Buffer.from(value)) };
  for (const sql of script.split('; ')) {
    const statement = new Statement(sql);
    if (sql === 'SYNC') session.synced();
    else if (sql === 'FAIL') session.failed();
    else session.succeeded(new Portal(statement, bind), statement.effect);
  }
  return session.circumstancesOf(new Statement('SELECT a FROM t')).connection;
}
const open = (more) => ({ transaction: 'open', ...more });

test.each([
  ['SET search_path TO "A", b', { settings: { search_path: 'A, b' } }],
  ["SET SESSION TIME ZONE 'UTC'; SET SCHEMA 's'", { settings: { timezone: 'UTC', search_path: 's' } }],
  ["SET local.a = 1; SET role.b = 'x'", { settings: { 'local.a': '1', 'role.b': 'x' } }],
  ['SET ROLE r; SET SESSION AUTHORIZATION u', { settings: { session_authorization: 'u' }, reset: ['role'] }],
  ['SET ROLE r; SET a.b = 1; RESET ALL', { settings: { role: 'r' }, reset: ['a.b'] }],
  ['SET ROLE r; SET a.b = 1; DISCARD ALL', { reset: ['role', 'a.b'] }],
  ['SET ROLE r; RESET ROLE; SET a = 1; SET a TO DEFAULT', { reset: ['role', 'a'] }],
  ["SET application_name = 'x'; SET NAMES 'UTF8'", {}],
  ['BEGIN; SET LOCAL ROLE r', open({ local: { role: 'r' } })],
  ['BEGIN; SET LOCAL ROLE r; SET a = 1; COMMIT', { settings: { a: '1' } }],
  ['BEGIN; SET a = 1; ROLLBACK', {}],
  ['BEGIN; SET a = 1; FAIL; COMMIT', {}],
  ['BEGIN; SET LOCAL a = 1; SET a = 2', open({ settings: { a: '2' } })],
  ['BEGIN; SET LOCAL a = 1; SAVEPOINT s; SET LOCAL a = 2; FAIL; ROLLBACK TO s', open({ local: { a: '1' } })],
  ['BEGIN; SAVEPOINT s; SET LOCAL a = 2; RELEASE SAVEPOINT s', open({ local: { a: '2' } })],
  [
    'BEGIN ISOLATION LEVEL REPEATABLE READ; SET TRANSACTION READ ONLY; SET LOCAL a = 1; COMMIT AND CHAIN',
    open({ local: { transaction_isolation: 'repeatable read', transaction_read_only: 'on' } }),
  ],
  ['SET SESSION CHARACTERISTICS AS TRANSACTION READ ONLY', { settings: { default_transaction_read_only: 'on' } }],
  ['BEGIN; SET CONSTRAINTS ALL DEFERRED', open({ local: { 'constraints all': 'deferred' } })],
  ["SELECT set_config('a.b', 'x', true)", { local: { 'a.b': 'x' } }],
  ["SELECT set_config('a.b', 'x', true); SYNC", {}],
  ['SET a = 1; SYNC; SET a = 2; FAIL; SYNC', { settings: { a: '1' } }],
  ["PREPARE p AS SELECT set_config('a.b', 'x', false)", {}],
])('after %s', (script, state) => {
  expect(stateAfter(script)).toEqual(state);
});

test('set_config counts wherever it stands, with its parameters', () => {
  const sql = "WITH s AS (SELECT pg_catalog.set_config($1, $2::text, $3), set_config('a.c', lower($2), false)) TABLE s";
  expect(stateAfter(sql, 'a.b', 'North', 't')).toEqual({
    local: { 'a.b': 'North' },
    settings: { 'a.c': 'lower ( North )' },
  });
});

test("a session call has no state, and a question about the app's own setting is no session call", () => {
  const session = Session.after({ database: 'shop' }, () => 1);
  const hasState = (sql) => 'connection' in session.circumstancesOf(new Statement(sql));
  expect(['SELECT 1', 'SET a = 1', 'BEGIN', 'SHOW timezone', "SELECT current_setting('jit')"].some(hasState)).toBe(
    false,
  );
  expect(['SHOW app.tenant', "SELECT current_setting('app.tenant')"].every(hasState)).toBe(true);
});

test('a login keeps its database and settings, but not its user, its driver or a secret', () => {
  const secrets = [];
  const options = '-c search_path=a,\\ b --statement-timeout=5 -capp.jwt_secret=s3cret-9x';
  const parameters = { user: 'ada', database: 'shop', application_name: 'x', TimeZone: 'CET', role: 'r', options };
  expect(loginOf(parameters, (secret) => secrets.push(secret))).toEqual({
    database: 'shop',
    startup: { search_path: 'a, b', statement_timeout: '5', 'app.jwt_secret': '***', role: 'r' },
  });
  expect(secrets).toEqual(['s3cret-9x']);
});
