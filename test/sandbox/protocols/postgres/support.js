import pg from 'pg';
import { expect } from 'vitest';
import { recordWire, replayWire } from '../../../support/wire.js';

/** Replay is pointed at a port where nothing listens, so that no answer can come from the server. */
const NOWHERE = { host: '127.0.0.1', port: 1 };

export const replay = (calls, client, options) => replayWire(NOWHERE, calls, client, options);

export async function record(server, client, options) {
  const recorded = await recordWire({ host: server.host, port: server.port }, client, options);
  expect(recorded.problems).toEqual([]);
  return recorded;
}

/** Replays, and expects no miss and no write left out. Resolves to what the client returned. */
export async function replayCleanly(calls, client, options) {
  const { result, misses, unmade, problems } = await replay(calls, client, options);
  expect({ misses, unmade, problems }).toEqual({ misses: [], unmade: [], problems: [] });
  return result;
}

/** Expects the client to see the same in replay as while recording. Resolves to the recording. */
export async function roundTrip(server, client, options) {
  const recorded = await record(server, client, options);
  expect(await replayCleanly(recorded.calls, client)).toEqual(recorded.result);
  return recorded;
}

export const login = ({ host, user, password, database }, port) => ({ host, port, user, password, database });

/** A client for `record` and `replay` that gives `use` one connection of the pg driver. */
export function withPg(server, use) {
  return async ({ port }) => {
    const client = new pg.Client(login(server, port));
    client.on('error', () => {});
    await client.connect();
    try {
      return await use(client);
    } finally {
      await client.end();
    }
  };
}

/** The rows of a query, or the code of its error. */
export const outcome = (query) =>
  query.then(
    ({ rows }) => rows,
    ({ code }) => code,
  );
