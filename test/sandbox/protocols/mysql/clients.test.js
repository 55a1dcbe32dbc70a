import { execFile } from 'node:child_process';
import { generateKeyPairSync } from 'node:crypto';
import { createServer } from 'node:net';
import { promisify } from 'node:util';
import mariadb from 'mariadb';
import mysql from 'mysql2/promise';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { stringifyJson } from '../../../../src/json/text.ts';
import { encodeGreeting } from '../../../../src/sandbox/protocols/mysql/handshake.ts';
import { encodePackets } from '../../../../src/sandbox/protocols/mysql/packets.ts';
import { startMariaDb } from '../../../support/mariadb.js';
import { listen } from '../../../support/server.js';
import { recordWire, replayWire } from '../../../support/wire.js';

let db;
beforeAll(async () => {
  db = await startMariaDb('CREATE TABLE t (id int PRIMARY KEY AUTO_INCREMENT, v longtext);');
});
afterAll(() => db?.stop());

/** Nothing listens there, and the recording knows no such port. */
const ELSEWHERE = { host: '127.0.0.1', port: 1 };

const using =
  (work, options) =>
  async ({ port }) => {
    const { user, password, database } = db;
    const connection = await mysql.createConnection({ host: '127.0.0.1', port, user, password, database, ...options });
    return work(connection).finally(() => connection.destroy());
  };
const outcome = (promise) =>
  promise.then(
    ([rows]) => rows,
    ({ code, sqlState }) => ({ code, sqlState }),
  );

async function replaysAlike(client, destination = db) {
  const { result, calls, problems } = await recordWire({ host: '127.0.0.1', port: destination.port }, client, {
    ca: db.ca,
  });
  expect(problems).toEqual([]);
  const replayed = await replayWire(ELSEWHERE, calls, client);
  expect(replayed).toMatchObject({ misses: [], unmade: [], problems: [] });
  expect(JSON.stringify(replayed.result) === JSON.stringify(result)).toBe(true);
  return { result, calls };
}

test('every kind of value comes back alike, as text and in binary, and is stored as text', async () => {
  const sql = `SELECT -5 AS i, 18446744073709551615 AS big, 1.50 AS d, CAST(0.1 AS float) AS f, 1e300 AS e, NULL AS n, 'é😀' AS s,
    X'00ff' AS b, CAST('2026-03-02 09:30:01.25' AS datetime(6)) AS at, CAST('2026-03-02' AS date) AS day,
    CAST('-30:15:00.5' AS time(1)) AS span, ? AS p, ? AS q, ? AS r`;
  const values = [new Date('2026-03-02T09:30:00Z'), Buffer.from([1, 2]), null];
  const both = async (c) => [await outcome(c.query(sql, values)), await outcome(c.execute(sql, values))];
  const { result, calls } = await replaysAlike(using(both, { supportBigNumbers: true, dateStrings: true }));
  expect(result[1][0]).toMatchObject({ i: -5, big: '18446744073709551615', n: null, s: 'é😀', span: '-30:15:00.5' });
  expect(calls.at(-1).response[0].rows[0]).toEqual(
    expect.arrayContaining(['-5', '2026-03-02 09:30:01.250000', { hex: '00ff' }]),
  );
});

test('transactions, errors, several results and procedures', async () => {
  const work = async (c) => {
    const results = [];
    for (const sql of [
      'CREATE PROCEDURE two() BEGIN SELECT 1 AS a; SELECT 2 AS b; END',
      'BEGIN',
      "INSERT INTO t VALUES (7, 'a')",
      "INSERT INTO t VALUES (7, 'b')",
      'ROLLBACK',
      "SELECT count(*) AS n FROM t; INSERT INTO t (v) VALUES ('x'); SELECT nope",
    ]) {
      const answer = await outcome(c.query(sql));
      results.push(answer.serverStatus === undefined ? answer : [answer.insertId, answer.serverStatus & 3]);
    }
    await c.ping();
    return [...results, (await outcome(c.execute('CALL two()'))).slice(0, 2), await outcome(c.execute('SELECT nope'))];
  };
  const { result } = await replaysAlike(using(work, { multipleStatements: true }));
  expect(result.slice(2, 5)).toEqual([[7, 3], { code: 'ER_DUP_ENTRY', sqlState: '23000' }, [0, 2]]);
  expect(result[6]).toEqual([[{ a: 1 }], [{ b: 2 }]]);
});

test('the COMMIT after a script that wrote and then failed must be made', async () => {
  const client = (...rest) =>
    using(
      async (c) => {
        for (const sql of ["BEGIN; INSERT INTO t (v) VALUES ('kept'); SELECT nope", ...rest])
          await outcome(c.query(sql));
      },
      { multipleStatements: true },
    );
  const { calls } = await recordWire(db, client('COMMIT'));
  expect((await replayWire(ELSEWHERE, calls, client())).unmade).toEqual(['COMMIT (after writes)']);
});

test('a write with a time limit must be made, and a password that SQL sets is a secret', async () => {
  const limited = "SET STATEMENT max_statement_time=9 FOR INSERT INTO t (v) VALUES ('limited')";
  const client = (...script) =>
    using(async (c) => {
      for (const sql of script) await c.query(sql);
      await c.execute("SELECT PASSWORD('in a prepared one')");
    });
  const create = "CREATE USER ada IDENTIFIED BY 'k3Jd82hFq0Zx'";
  const { calls, secrets } = await recordWire(db, client(create, limited));
  expect([...new Set(secrets)]).toEqual(['k3Jd82hFq0Zx', 'in a prepared one']);
  expect((await replayWire(ELSEWHERE, calls, client(create))).unmade).toEqual([limited]);
});

test('statements get new ids in replay; another value is a miss, and the connection goes on', async () => {
  const ask = (...values) =>
    using(async (c) => {
      const answers = [];
      for (const [sql, value] of values)
        answers.push(await outcome(c.execute(`SELECT ${sql} AS v FROM (SELECT 1) AS one`, [value])));
      return answers;
    });
  const { calls } = await recordWire(db, ask(['?', 3], ['? + 1', 3]));
  const { result, misses } = await replayWire(ELSEWHERE, calls, ask(['? + 1', 3], ['?', 8], ['?', 3]));
  expect(result).toMatchObject([[{ v: 4 }], { sqlState: '45000' }, [{ v: 3 }]]);
  expect(misses).toMatchObject([{ difference: expect.stringContaining('"3", now "8"') }]);
});

test('packets over 16 MiB, in both directions', async () => {
  const long = 'x'.repeat(17 * 2 ** 20);
  const { result } = await replaysAlike(
    using(async (c) => (await outcome(c.execute('SELECT ? AS v FROM (SELECT 1) AS one', [long])))[0].v === long),
  );
  expect(result).toBe(true);
});

test("MariaDB's client, under verified TLS and with a switch of plugin, leaves no password or proof", async () => {
  const client = async ({ port, env }) => {
    const tls = ['--ssl-verify-server-cert', `--ssl-ca=${env.REPRISE_CA_FILE}`];
    const login = [
      '-h127.0.0.1',
      `-P${port}`,
      `-u${db.user}`,
      `-p${db.password}`,
      '--default-auth=caching_sha2_password',
    ];
    return (
      await promisify(execFile)('mariadb', [
        '--no-defaults',
        ...login,
        ...tls,
        '-Ne',
        "USE shop; SHOW STATUS LIKE 'Ssl_version'",
      ])
    ).stdout;
  };
  const { result, calls } = await replaysAlike(client);
  expect(result).toContain('TLSv1');
  expect(calls.slice(0, 2).map(({ request, response }) => [request, Object.keys(response)])).toEqual([
    [{ greeting: true }, ['version', 'capabilities', 'charset', 'status', 'plugin']],
    [{ login: '' }, ['status']],
  ]);
  expect(stringifyJson(calls)).not.toContain(db.password);
});

// MariaDB's server has no caching_sha2_password, so this one says what MySQL's description of it says.
test.each(['fast', 'full'])(
  'a %s caching_sha2_password login passes through, and replay lets any password in',
  async (kind) => {
    const key = generateKeyPairSync('rsa', { modulusLength: 1024 }).publicKey.export({ type: 'spki', format: 'pem' });
    const ok = [0, 0, 0, 2, 0, 0, 0];
    const script = kind === 'fast' ? [[[1, 3], ok], [ok]] : [[[1, 4]], [`\x01${key}`], [ok], [ok]];
    const server = createServer((socket) => {
      socket.write(
        encodePackets(
          [
            encodeGreeting({
              version: '8.4.0',
              capabilities: 0x3ff7ff,
              charset: 255,
              status: 2,
              plugin: 'caching_sha2_password',
            }),
          ],
          0,
        ),
      );
      socket.on('data', (packet) =>
        socket.write(
          encodePackets(
            (script.shift() ?? []).map((payload) => Buffer.from(payload)),
            packet[3] + 1,
          ),
        ),
      );
    });
    const destination = { host: '127.0.0.1', port: await listen(server) };
    const client = (password) =>
      using(async (c) => (await outcome(c.query('DELETE FROM t'))).affectedRows, {
        password,
        allowPublicKeyRetrieval: true,
      });
    const { result, calls } = await recordWire(destination, client('the real one'));
    expect([result, script]).toEqual([0, []]);
    expect(await replayWire(destination, calls, client('another'))).toMatchObject({ result: 0, misses: [] });
  },
);

test("MariaDB's driver executes a statement without waiting for its id, even one that cannot be prepared", async () => {
  const client =
    (number) =>
    async ({ port }) => {
      const { user, password, database } = db;
      const settings = { host: '127.0.0.1', port, user, password, database, connectTimeout: 30_000 };
      const connection = await mariadb.createConnection(settings);
      const run = (sql) =>
        connection.execute(sql, [number]).then(
          ([row]) => String(row.n),
          ({ errno }) => errno,
        );
      const results = [];
      for (const sql of ['SELECT ? + 1 AS n', 'SELECT n FROM nowhere WHERE n = ?', 'SELECT ? + 2 AS n'])
        results.push(await run(sql));
      await connection.end();
      return results;
    };
  const { result, calls } = await replaysAlike(client(1));
  expect(result).toEqual(['2', 1146, '3']);
  expect((await replayWire(ELSEWHERE, calls, client(5))).result).toEqual([1644, 1146, 1644]);
  const unprepared = calls.filter(({ request }) => !request.prepare);
  expect(await replayWire(ELSEWHERE, unprepared, client(1))).toMatchObject({
    result: [1644, 1644, 1644],
    problems: [],
  });
});
