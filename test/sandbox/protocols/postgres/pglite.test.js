import { PGlite } from '@electric-sql/pglite';
import { PGLiteSocketServer } from '@electric-sql/pglite-socket';
import { expect, onTestFinished, test } from 'vitest';
import { freePort } from '../../../support/server.js';
import { outcome, roundTrip, withPg } from './support.js';

test('PGlite behind a socket', async () => {
  const server = { host: '127.0.0.1', port: await freePort(), user: 'postgres', database: 'postgres' };
  const socket = new PGLiteSocketServer({ db: await PGlite.create(), host: server.host, port: server.port });
  await socket.start();
  onTestFinished(() => socket.stop());
  const client = withPg(server, async (db) => {
    await db.query('CREATE TABLE items (id int PRIMARY KEY)');
    const insert = () => outcome(db.query('INSERT INTO items VALUES ($1) RETURNING id', [1]));
    return [await insert(), await insert()];
  });
  expect((await roundTrip(server, client)).result).toEqual([[{ id: 1 }], '23505']);
});
