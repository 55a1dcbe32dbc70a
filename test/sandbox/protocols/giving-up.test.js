// Each client says how its call ended. In replay it must come to the same end, and not get a quick answer.
import { once } from 'node:events';
import { connect } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { createGzip } from 'node:zlib';
import mysql from 'mysql2/promise';
import pg from 'pg';
import postgres from 'postgres';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { Patience } from '../../../src/sandbox/protocols/giving-up.ts';
import { startMariaDb } from '../../support/mariadb.js';
import { startPostgres } from '../../support/postgres.js';
import { startRedis } from '../../support/redis.js';
import { serve } from '../../support/server.js';
import { recordWire, replayWire } from '../../support/wire.js';

const LIMIT_MS = 400;
const NOWHERE = { host: '127.0.0.1', port: 1 };

/** Waits for a call up to the limit, then gives up by `leave`. Resolves to what that returns. */
async function limited(call, leave) {
  const ended = call.then(
    () => 'answered',
    ({ code }) => code,
  );
  const early = await Promise.race([ended.then((end) => `early: ${end}`), sleep(LIMIT_MS)]);
  return early ?? leave(ended);
}

async function endsAlike(port, client, end) {
  const recorded = await recordWire({ host: '127.0.0.1', port }, client);
  expect(recorded).toMatchObject({ result: end, problems: [] });
  const replayed = await replayWire(NOWHERE, recorded.calls, client);
  expect(replayed).toMatchObject({ result: end, misses: [], unmade: [], problems: [] });
  return recorded;
}
const givenUp = ({ calls }) => calls.map(({ response }) => response).filter((response) => response?.gave_up);

test('a cancellation that overtakes its query counts for that query only', () => {
  const patience = new Patience();
  patience.cancel();
  expect(patience.until('cancelled')).toBeUndefined();
  expect(patience.until('cancelled')).toBeInstanceOf(Promise);
});

describe('HTTP', () => {
  test('a call that is never answered', async () => {
    const { port } = await serve((_request, res) => res);
    const client = (at) =>
      fetch(`http://127.0.0.1:${at.port}/`, { signal: AbortSignal.timeout(LIMIT_MS) }).catch(({ name }) => name);
    expect(givenUp(await endsAlike(port, client, 'TimeoutError'))).toEqual([{ gave_up: 'closed' }]);
  });

  test.each(['identity', 'gzip'])('a body that stalls gives what had come, in %s', async (encoding) => {
    const start = '{"access_token":"k3Jd82hFq0Zx71LmPw9a","more":';
    const { port } = await serve((_request, res) => {
      res.writeHead(200, { 'content-encoding': encoding });
      if (encoding === 'identity') res.write(start);
      else {
        const gzip = createGzip();
        gzip.pipe(res);
        gzip.write(start, () => gzip.flush());
      }
      return res;
    });
    const client = async (at) => {
      const { body } = await fetch(`http://127.0.0.1:${at.port}/`);
      const reader = body.getReader();
      const first = Buffer.from((await reader.read()).value).toString();
      return limited(reader.read(), () => reader.cancel().then(() => first));
    };
    expect((await endsAlike(port, client, start)).secrets).toContain('k3Jd82hFq0Zx71LmPw9a');
  });
});

describe('Redis', () => {
  const talking = (text, then) => async (at) => {
    const socket = connect(at.port, '127.0.0.1');
    socket.write(text);
    return then(socket).finally(() => socket.destroy());
  };

  test('the commands that the app leaves are made, and not answered', async () => {
    const { port, stop } = await startRedis();
    onTestFinished(stop);
    await talking('CLIENT PAUSE 60000 WRITE\r\n', (socket) => once(socket, 'data'))({ port });
    const client = talking('SET a 1\r\nINCR b\r\n', (socket) => limited(once(socket, 'data'), () => 'left'));
    expect(givenUp(await endsAlike(port, client, 'left'))).toHaveLength(2);
  });

  test('a client that closes only its own side still gets its replies', async () => {
    const { port, stop } = await startRedis();
    onTestFinished(stop);
    const slow = 'EVAL "for i = 1, 2e7 do end return 7" 0';
    const client = talking(`GET a\r\n${slow}\r\n`, async (socket) => (await socket.end().toArray()).join(''));
    expect(givenUp(await endsAlike(port, client, '$-1\r\n:7\r\n'))).toContainEqual({ gave_up: 'closed', reply: 7 });
  });
});

describe('PostgreSQL', () => {
  let db;
  beforeAll(async () => {
    db = await startPostgres();
  });
  afterAll(() => db?.stop());
  const login = (port) => ({ host: db.host, port, user: db.user, password: db.password, database: db.database });
  const open = async (port) => {
    const client = new pg.Client(login(port)).on('error', () => {});
    await client.connect();
    return client;
  };

  test.each([
    ['a simple query', ['SELECT pg_sleep(60)']],
    ['an extended query', ['SELECT pg_sleep($1)', [60]]],
  ])('the app closes during %s', async (_name, query) => {
    const client = async ({ port }) => {
      const connection = await open(port);
      return limited(connection.query(...query), () => connection.end().then(() => 'left'));
    };
    expect(givenUp(await endsAlike(db.port, client, 'left'))).toMatchObject([{ gave_up: 'closed' }]);
  });

  test('a CancelRequest, after which the connection goes on', async () => {
    const client = async ({ port }) => {
      const sql = postgres({ ...login(port), max: 1 });
      await sql`SELECT 1`;
      const query = sql`SELECT pg_sleep(60)`.execute();
      const end = await limited(query, (ended) => {
        query.cancel();
        return ended;
      });
      return [end, (await sql`SELECT sqrt(4) AS a`.finally(() => sql.end()))[0].a];
    };
    await endsAlike(db.port, client, ['57014', 2]);
  });

  test.each([
    ['the handshake', (connection) => connection.processID],
    ['a query', async (connection) => (await connection.query('SELECT pg_backend_pid() AS id')).rows[0].id],
  ])('pg_cancel_backend with the id from %s', async (_name, idOf) => {
    const client = async ({ port }) => {
      const [one, other] = [await open(port), await open(port)];
      const id = await idOf(one);
      const cancel = (ended) => other.query('SELECT pg_cancel_backend($1)', [id]).then(() => ended);
      return limited(one.query('SELECT pg_sleep(60)'), cancel).finally(() => Promise.all([one.end(), other.end()]));
    };
    await endsAlike(db.port, client, '57014');
  });

  test('the rows that had come before the app left come again', async () => {
    const client = async ({ port }) => {
      const connection = await open(port);
      const sql = "SELECT repeat('a', 20000), pg_sleep((n / 3) * 60) FROM generate_series(1, 3) n";
      const query = connection.query(new pg.Query(sql)).on('error', () => {});
      await once(query, 'row');
      return limited(once(query, 'end'), () => connection.end().then(() => 'left'));
    };
    expect(givenUp(await endsAlike(db.port, client, 'left'))[0].rows_seen).toBeGreaterThan(0);
  });
});

describe('MySQL', () => {
  let db;
  beforeAll(async () => {
    db = await startMariaDb();
  });
  afterAll(() => db?.stop());
  const open = async (port) => {
    const connection = await mysql.createConnection({ host: db.host, port, user: db.user, password: db.password });
    return connection.on('error', () => {});
  };

  test('the app closes during a query', async () => {
    const client = async ({ port }) => {
      const connection = await open(port);
      return limited(connection.query('SELECT SLEEP(60)'), () => connection.destroy() ?? 'left');
    };
    expect(givenUp(await endsAlike(db.port, client, 'left'))).toMatchObject([{ gave_up: 'closed' }]);
  });

  const askedId = async (connection) => (await connection.query('SELECT CONNECTION_ID() AS id'))[0][0].id;
  test.each([
    ['KILL QUERY', 'the handshake', (connection) => connection.threadId, 'ER_QUERY_INTERRUPTED'],
    ['KILL QUERY', 'a query', askedId, 'ER_QUERY_INTERRUPTED'],
    ['KILL', 'the handshake', (connection) => connection.threadId, 'PROTOCOL_CONNECTION_LOST'],
  ])('%s with the id from %s', async (kill, _name, idOf, end) => {
    const client = async ({ port }) => {
      const [one, other] = [await open(port), await open(port)];
      const id = await idOf(one);
      const cancel = (ended) => other.query(`${kill} ${id}`).then(() => ended);
      return limited(one.query('SELECT SLEEP(60)'), cancel).finally(() => [one.destroy(), other.destroy()]);
    };
    await endsAlike(db.port, client, end);
  });
});
