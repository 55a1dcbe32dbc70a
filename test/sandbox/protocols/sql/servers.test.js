// A connection's state and a statement's effect, with real servers and drivers.
import mysql from 'mysql2/promise';
import postgres from 'postgres';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { HARMLESS_FUNCTIONS } from '../../../../src/sandbox/protocols/postgres/functions.ts';
import { startMariaDb } from '../../../support/mariadb.js';
import { startPostgres } from '../../../support/postgres.js';
import { login, record, replay, roundTrip, withPg } from '../postgres/support.js';

const TABLE = 'CREATE TABLE t (a int);';
const READ = 'SELECT a FROM t';
const differences = async (calls, client) => (await replay(calls, client)).misses.map(({ difference }) => difference);
const effects = ({ calls }) => calls.map(({ effect }) => effect).filter((effect) => effect !== 'session');
const CREATE = 'CREATE TABLE IF NOT EXISTS jobs (a int)';
const POLL = 'SELECT a FROM jobs FOR UPDATE SKIP LOCKED';
const IDLE_OR_NOT = [CREATE, CREATE, POLL, 'INSERT INTO jobs VALUES (1)', POLL];

async function inTurn(connection, statements) {
  for (const statement of statements) await connection.query(statement).catch(() => {});
}

describe('PostgreSQL', () => {
  let db;
  beforeAll(async () => {
    db = await startPostgres();
    await db.query(`${TABLE} CREATE ROLE reader; GRANT SELECT ON t TO reader`);
  });
  afterAll(() => db?.stop());
  const running = (statements) => withPg(db, (client) => inTurn(client, statements));

  test.each([
    ['role', ['BEGIN', 'SET LOCAL ROLE reader', READ, 'COMMIT'], 1],
    ['app.tenant', [{ text: "SELECT set_config('app.tenant', $1, false)", values: ['north'] }, READ], 0],
    ['transaction', ['BEGIN', READ], 0],
    ['transaction_isolation', ['BEGIN', 'SET TRANSACTION ISOLATION LEVEL SERIALIZABLE', READ], 1],
    ['role', ['SET ROLE reader', 'RESET ROLE', READ], 1],
    ['role', ['BEGIN', 'SAVEPOINT s', 'SET LOCAL ROLE reader', 'ROLLBACK TO s', READ], 3],
  ])('a miss names %s when %j loses its statement %i', async (name, statements, dropped) => {
    const { calls } = await roundTrip(db, running(statements));
    expect(await differences(calls, running(statements.toSpliced(dropped, 1)))).toEqual([
      expect.stringContaining(name),
    ]);
  });

  test('an error undoes the SET of its script', async () => {
    const { calls } = await roundTrip(db, running(['SET a.b = 1; SELECT 1 / a FROM (VALUES (0)) v(a)', READ]));
    const states = calls.flatMap(({ request }) => request.connection ?? []);
    expect(states).toEqual([{ database: 'postgres', settings: { 'a.b': '1' } }, { database: 'postgres' }]);
  });

  test('each statement of a pipeline has the state that those ahead of it leave', async () => {
    const client = (search_path) => async (at) => {
      const sql = postgres({ ...login(db, at.port), max: 1, connection: { search_path } });
      const pipeline = (tx) => [tx`SET LOCAL a.b = 1`, tx`SELECT a FROM t`, tx`SET LOCAL a.b = 2`, tx`SELECT a FROM t`];
      await sql.begin(pipeline).catch(() => {});
      await sql.end();
    };
    const { calls } = await roundTrip(db, client('public'));
    expect(calls.flatMap(({ request }) => request.connection?.local?.['a.b'] ?? [])).toEqual(['1', '2']);
    expect((await differences(calls, client('other')))[0]).toContain('search_path');
  });

  test('a statement that turns out to change nothing is a read, in its transaction too', async () => {
    expect(effects(await record(db, running(IDLE_OR_NOT)))).toEqual(['write', 'read', 'read', 'write', 'write']);
    await db.query('DELETE FROM jobs');
    expect(effects(await roundTrip(db, running(['BEGIN', POLL, 'COMMIT'])))).toEqual(['read']);
  });

  test('of the volatile functions, none that changes data or takes a lock is listed as harmless', async () => {
    const volatile = await db.query("SELECT DISTINCT proname FROM pg_proc WHERE provolatile = 'v'");
    const changing = /^(?:nextval|setval|lo_(?!get))|advisory_(?!unlock_all)|notify|reset|create|drop|_backend$/;
    const names = volatile.map(({ proname }) => proname).filter((name) => changing.test(name));
    expect(names).toContain('pg_advisory_lock');
    expect(names.filter((name) => HARMLESS_FUNCTIONS.has(name))).toEqual([]);
  });
});

describe('MySQL', () => {
  let db;
  beforeAll(async () => {
    db = await startMariaDb(`${TABLE}\nCREATE DATABASE other;\nCREATE TABLE other.t (a int);`);
  });
  afterAll(() => db?.stop());
  const using = (work) => async (at) => {
    const connection = await mysql.createConnection(login(db, at.port));
    await work(connection).finally(() => connection.end());
  };
  const running = (statements) => using((connection) => inTurn(connection, statements));

  test.each([
    ['database', 'USE other'],
    ['foreign_key_checks', 'SET foreign_key_checks = 0'],
    ['transaction', 'SET autocommit = 0'],
    ['transaction', 'BEGIN'],
  ])('a miss names %s when %s is dropped', async (name, statement) => {
    const { calls } = await roundTrip(db, running([statement, READ]));
    expect(await differences(calls, running([READ]))).toEqual([expect.stringContaining(name)]);
  });

  test('a prepared SET and a change of user count', async () => {
    const client = using(async (connection) => {
      await connection.execute('SET @tenant = ?', ['north']);
      await connection.query(READ);
      await connection.changeUser({ database: 'other' });
      await connection.query(READ);
    });
    const { calls } = await roundTrip(db, client);
    const settings = calls.flatMap(({ request }) => request.connection?.settings ?? []);
    expect(settings).toEqual([{ '@tenant': 'north' }, { database: 'other' }]);
  });

  test('a statement that turns out to change nothing is a read', async () => {
    expect(effects(await roundTrip(db, running(IDLE_OR_NOT)))).toEqual(['write', 'read', 'read', 'write', 'write']);
  });
});
