import { randomBytes, randomUUID } from 'node:crypto';
import { text } from 'node:stream/consumers';
import pg from 'pg';
import postgres from 'postgres';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { startPostgres } from '../../../support/postgres.js';
import { login, outcome, record, replay, replayCleanly, roundTrip, withPg } from './support.js';

let server;
beforeAll(async () => {
  server = await startPostgres();
  await server.query(`
    CREATE TABLE items (id int PRIMARY KEY, name text);
    INSERT INTO items SELECT n, 'item ' || n FROM generate_series(1, 10) n;
    CREATE TABLE users (id uuid, at timestamptz, hash text);
    CREATE TABLE notes (body text);
    CREATE TABLE late (n int UNIQUE DEFERRABLE INITIALLY DEFERRED)`);
});
afterAll(() => server.stop());

const BY_ID = 'SELECT name FROM items WHERE id = $1';

describe('pg', () => {
  const script = (...queries) =>
    withPg(server, async (client) => {
      const outcomes = [];
      for (const query of queries) outcomes.push(await outcome(client.query(...[query].flat())));
      return outcomes;
    });

  test('a pool of one is recorded, and a pool of ten replayed', async () => {
    const pooled =
      (max) =>
      async ({ port }) => {
        const pool = new pg.Pool({ ...login(server, port), max, application_name: `pool of ${max}` });
        const ask = async (_, index) => (await pool.query({ name: 'by id', text: BY_ID }, [index + 1])).rows[0].name;
        const names = await Promise.all(Array.from({ length: 10 }, ask));
        const connections = pool.totalCount;
        await pool.end();
        return { names, connections };
      };
    const { calls, result } = await record(server, pooled(1));
    expect(result.names[2]).toBe('item 3');
    expect(await replayCleanly(calls, pooled(10))).toEqual({ names: result.names, connections: 10 });
    expect(calls[3]).toMatchObject({
      effect: 'read',
      request: { sql: BY_ID, parameters: ['3'] },
      response: { columns: [{ name: 'name', type: 'text' }], rows: [['item 3']], tag: 'SELECT 1' },
    });
    expect(JSON.stringify(calls)).not.toMatch(/by id|pool of|shop_owner|s3cret/);
  });

  test('another value is a miss, and the connection goes on', async () => {
    const { calls } = await record(server, script([BY_ID, [3]], 'SELECT name FROM items WHERE id = 3'));
    const { result, misses } = await replay(
      calls,
      script([BY_ID, [8]], 'SELECT name FROM items WHERE id = 8', 'DELETE FROM items', [BY_ID, [3]]),
    );
    expect(result).toEqual(['P0001', 'P0001', 'P0001', [{ name: 'item 3' }]]);
    expect(misses[0]).toMatchObject({ call: `${BY_ID} ["8"]`, nearest: `${BY_ID} ["3"]` });
    expect(misses).toHaveLength(3);
  });

  test('a read gives the old value, then the new', async () => {
    await server.query("INSERT INTO items VALUES (20, 'old')");
    const update = "UPDATE items SET name = 'new' WHERE id = 20";
    const { result } = await roundTrip(server, script([BY_ID, [20]], update, [BY_ID, [20]]));
    expect(result).toEqual([[{ name: 'old' }], [], [{ name: 'new' }]]);
  });

  test('a dropped INSERT is named, and so is a COMMIT that another could hide', async () => {
    const [reading, insert] = [['BEGIN', [BY_ID, [1]], 'COMMIT'], "INSERT INTO notes VALUES ('a')"];
    const { calls } = await roundTrip(server, script(...reading, 'BEGIN', insert, 'COMMIT'));
    expect((await replay(calls, script(...reading, 'BEGIN', insert))).unmade).toEqual(['COMMIT (after writes)']);
    expect((await replay(calls, script(...reading))).unmade).toContain(insert);
  });

  test('errors, savepoints and transaction states come back', async () => {
    const essentials = ({ code, message, detail, constraint, position }) => ({
      code,
      message,
      detail,
      constraint,
      position,
    });
    const duplicate = ['INSERT INTO items VALUES ($1)', [1]];
    const queries = [
      ...['BEGIN', 'SAVEPOINT a', duplicate, 'SELECT 1', [BY_ID, [1]], 'ROLLBACK TO a', [BY_ID, [1]], duplicate],
      ...['COMMIT', ['SELEC $1', [1]], [BY_ID, ['x']], ['INSERT INTO late VALUES ($1), ($1)', [1]]],
      ...['BEGIN', 'INSERT INTO late VALUES (2), (2)', 'COMMIT', '', '-- ping', 'SELECT 2; SELECT 1/0; SELECT 3'],
    ];
    const { result } = await roundTrip(
      server,
      withPg(server, async (client) => {
        const statuses = [];
        client.connection.on('readyForQuery', ({ status }) => statuses.push(status));
        const answers = [];
        for (const query of queries) {
          const answer = client.query(...[query].flat());
          answers.push(await answer.then(({ command }) => command).catch(essentials));
        }
        await client.query('SELECT 1');
        return { answers, statuses: statuses.join('') };
      }),
    );
    expect(result.statuses).toBe('TTEEETTEIIIITTIIIII');
    expect(result.answers[2]).toMatchObject({ code: '23505', constraint: 'items_pkey' });
    expect(result.answers[11].code).toBe('23505');
  });

  test('a miss fails its transaction, and the rollback is no second miss', async () => {
    const { calls } = await record(server, script('BEGIN', 'COMMIT'));
    const { result, misses } = await replay(calls, script('BEGIN', 'DELETE FROM items', 'SELECT 1', 'ROLLBACK'));
    expect(result).toEqual([[], 'P0001', '25P02', []]);
    expect(misses.map(({ call }) => call)).toEqual(['DELETE FROM items']);
  });

  test('pings need no recording', async () => {
    const result = await replayCleanly([], script('select 1', 'SELECT 1 AS ok;', ';', 'DISCARD ALL', 'DEALLOCATE s1'));
    expect(result).toEqual([[{ '?column?': 1 }], [{ ok: 1 }], [], [], []]);
  });

  test('notices and changed settings come back', async () => {
    const { result } = await roundTrip(
      server,
      withPg(server, async (client) => {
        const heard = [];
        client.on('notice', ({ message }) => heard.push(message));
        client.connection.on('parameterStatus', ({ parameterValue }) => heard.push(parameterValue));
        await client.query("DO $$ BEGIN RAISE NOTICE 'a; b'; END $$; SET TIME ZONE 'Asia/Tokyo'");
        return heard;
      }),
    );
    expect(result).toEqual(['a; b', 'Asia/Tokyo']);
  });

  test("the app's own UUID, time and hash are read back", async () => {
    const client = withPg(server, async (db) => {
      const user = { id: randomUUID(), at: new Date(), hash: randomBytes(24).toString('hex') };
      await db.query('INSERT INTO users VALUES ($1, $2, $3)', Object.values(user));
      expect((await db.query('SELECT * FROM users WHERE id = $1', [user.id])).rows).toEqual([user]);
    });
    const { calls } = await record(server, client);
    for (const learn of [true, false, false]) await replayCleanly(calls, client, { learn });
  });

  test('a password that SQL sets is a secret', async () => {
    const { secrets } = await record(server, script("CREATE ROLE ada PASSWORD 'it''s hidden'"));
    expect(secrets).toEqual(["it's hidden", "it''s hidden"]);
  });
});

describe('postgres.js', () => {
  const withSql =
    (use, max = 1) =>
    async ({ port }) => {
      const sql = postgres({ ...login(server, port), max });
      try {
        return await use(sql);
      } finally {
        await sql.end({ timeout: 1 });
      }
    };
  const byId = async (sql, id) => (await sql`SELECT name FROM items WHERE id = ${id}`)[0].name;

  test('a pipeline on one connection is replayed on three', async () => {
    const all = (sql) => Promise.all([1, 2, 3, 4, 5, 6].map((id) => byId(sql, id)));
    const { calls, result } = await roundTrip(server, withSql(all));
    expect(await replayCleanly(calls, withSql(all, 3))).toEqual(result);
  });

  test('a statement that was only bound is replayed alone, without its description', async () => {
    const { calls } = await record(
      server,
      withSql(async (sql) => [await byId(sql, 1), await byId(sql, 2)]),
    );
    const alone = calls.filter(({ request }) => !request.describe && request.parameters?.[0] !== '1');
    const second = withSql((sql) => byId(sql, 2));
    expect(await replayCleanly(alone, second)).toBe('item 2');
  });

  test('types, transactions and errors', async () => {
    const { result } = await roundTrip(
      server,
      withSql(async (sql) => [
        ...(await sql`SELECT ${true}::bool a, ${new Date(5)}::timestamptz b, ${Buffer.from([0, 255])}::bytea c, ${sql.json({ a: [1] })}::jsonb d`),
        await sql
          .begin((tx) => [tx`INSERT INTO notes VALUES (${'b'})`, tx`INSERT INTO items VALUES (1)`])
          .catch((e) => e.code),
        await sql`SELECT * FROM nowhere WHERE id = ${1}`.catch(({ code }) => code),
        await sql`SELECT * FROM nowhere`.catch(({ code }) => code),
      ]),
    );
    const row = { a: true, b: new Date(5), c: Buffer.from([0, 255]), d: { a: [1] } };
    expect(result).toEqual([row, '23505', '42P01', '42P01']);
  });

  test('a cursor is one call, whatever its batches; reading on from where it was left is a miss', async () => {
    const batches = (size, most = Infinity) =>
      withSql(async (sql) => {
        const sizes = [];
        for await (const rows of sql`SELECT id FROM items WHERE id <= ${10}`.cursor(size)) {
          if (sizes.push(rows.length) === most) break;
        }
        return sizes;
      });
    const whole = await roundTrip(server, batches(4));
    expect(whole.result).toEqual([4, 4, 2]);
    expect(whole.calls.at(-1).response.tag).toBe('SELECT 10');
    expect(await replayCleanly(whole.calls, batches(7))).toEqual([7, 3]);

    const left = await roundTrip(server, batches(4, 1));
    const { result, misses } = await replay(left.calls, (at) => batches(4)(at).catch(({ message }) => message));
    expect(result).toMatch(/^Reprise has no recording of this call: .* \(from row 5\)$/);
    expect(misses).toHaveLength(1);
  });

  test('COPY in and out', async () => {
    const copy = (...chunks) =>
      withSql(async (sql) => {
        const input = await sql`COPY notes FROM STDIN`.writable();
        for (const chunk of chunks) input.write(chunk);
        await new Promise((resolve) => input.end(resolve));
        return text(await sql`COPY (SELECT * FROM notes WHERE body LIKE 'copied%') TO STDOUT`.readable());
      });
    const { calls, result } = await roundTrip(server, copy('copied 1\ncop', 'ied 2\n'));
    expect(result).toBe('copied 1\ncopied 2\n');
    expect(await replayCleanly(calls, copy(result))).toBe(result);
  });

  test('a cancelled query', async () => {
    const { result } = await roundTrip(
      server,
      withSql(async (sql) => {
        await sql`SELECT 1`;
        const query = sql`SELECT pg_sleep(60)`.execute();
        const timer = setTimeout(() => query.cancel(), 500);
        return query.catch(({ code }) => code).finally(() => clearTimeout(timer));
      }),
    );
    expect(result).toBe('57014');
  });
});
