import { expect, test } from 'vitest';
import { Cancellations } from '../../../../src/sandbox/protocols/giving-up.ts';
import { Session } from '../../../../src/sandbox/protocols/mysql/session.ts';

const COMMANDS = { INIT_DB: '\x02other', RESET_CONNECTION: '\x1f', CHANGE_USER: '\x11bob\0\x01xthird\0' };
const DONE = [{ affected_rows: 0 }];
const query = (sql) => Buffer.from(COMMANDS[sql] ?? `\x03${sql}`);
const connect = () =>
  new Session({ id: 1, status: 2, database: 'shop' }, { currentStep: () => 1, cancellations: new Cancellations() });
const SERIALIZABLE = 'SET TRANSACTION ISOLATION LEVEL SERIALIZABLE';

test.each([
  ['USE `other`', { settings: { database: 'other' } }],
  ['INIT_DB', { settings: { database: 'other' } }],
  ['USE other; USE shop', { reset: ['database'] }],
  ['SET ROLE reader', { settings: { role: 'reader' } }],
  ["SET @Tenant := 'north', @b=@c", { settings: { '@tenant': 'north', '@b': '@ c' } }],
  ["SELECT @a := 'x', @b := 2 FROM t", { settings: { '@a': 'x', '@b': '2' } }],
  [
    "SET NAMES utf8, @@SESSION.time_zone = '+01:00', SESSION sql_mode = '', foreign_key_checks=0",
    { settings: { time_zone: '+01:00', sql_mode: '', foreign_key_checks: '0' } },
  ],
  ['SET GLOBAL a = 1, @@global.b = 2, character_set_results = NULL', {}],
  ['SET STATEMENT a = 1 FOR SELECT 1', {}],
  ['BEGIN; SET @a = 1; ROLLBACK', { settings: { '@a': '1' } }],
  ['SET autocommit = 0', { transaction: 'open' }],
  ['START TRANSACTION READ ONLY', { transaction: 'open', local: { transaction_read_only: 'on' } }],
  [`${SERIALIZABLE}; BEGIN; DELETE FROM t`, { transaction: 'open', local: { transaction_isolation: 'serializable' } }],
  [`${SERIALIZABLE}; BEGIN; COMMIT`, {}],
  [`${SERIALIZABLE}; DELETE FROM t`, {}],
  ['SET SESSION TRANSACTION READ ONLY; BEGIN; COMMIT', { settings: { transaction_read_only: 'on' } }],
  ['USE other; SET @a = 1; BEGIN; RESET_CONNECTION', { settings: { database: 'other' }, reset: ['@a'] }],
  ['SET @a = 1; CHANGE_USER', { settings: { database: 'third' }, reset: ['@a'] }],
])('after %s', (script, state) => {
  const session = connect();
  for (const payload of script.split('; ').map(query))
    session.execution(payload)?.ended(DONE) ?? session.follow(payload);
  expect(session.execution(query('SELECT a FROM t')).request.connection).toEqual({ database: 'shop', ...state });
});

test.each([
  ['writes', 'SELECT a FROM t FOR UPDATE', undefined],
  [undefined, 'SELECT a FROM t FOR UPDATE', 'read'],
  ['writes', 'SELECT sqrt(2)', 'write'],
])('a COMMIT is after %s when %s was recorded as %s', (after, sql, recorded) => {
  const session = connect();
  session.execution(query('BEGIN')).ended(DONE);
  session.execution(query(sql)).ended([{ columns: [], rows: [] }], recorded);
  expect(session.execution(query('COMMIT')).request.after).toBe(after);
});
