import { execFile } from 'node:child_process';
import { connect, createServer } from 'node:net';
import { expect } from 'vitest';
import { listen } from '../../../support/server.js';
import { recordWire, replayWire } from '../../../support/wire.js';

export const local = (port) => ({ host: '127.0.0.1', port });

/** Records `client`, replays it with no miss and the same result, and resolves to what was recorded. */
export async function roundTrip(destination, client, options) {
  const recorded = await recordWire(destination, client, options);
  expect(recorded.problems).toEqual([]);
  const replayed = await replayWire(destination, recorded.calls, client);
  expect(replayed).toMatchObject({ misses: [], unmade: [], problems: [] });
  expect(replayed.result).toEqual(recorded.result);
  return recorded;
}

/** A client that calls fetch once. */
export const fetching =
  (path, init) =>
  async ({ port }) => {
    const response = await fetch(`http://127.0.0.1:${port}${path}`, init);
    return { status: response.status, body: await response.text() };
  };

/** A client that sends these bytes, and gives all that comes back until the close, or the error's code. */
export const sending =
  (bytes) =>
  ({ port }) => {
    const socket = connect(port, '127.0.0.1');
    socket.write(bytes);
    return socket.toArray().then(
      (chunks) => Buffer.concat(chunks).toString('latin1'),
      ({ code }) => code,
    );
  };

/** A client that is a program; `PORT` in an argument stands for the port. */
export const program =
  (file, ...args) =>
  ({ port, env }) =>
    new Promise((resolve) => {
      const words = args.map((word) => word.replaceAll('PORT', port));
      execFile(file, words, { env: { PATH: process.env.PATH, ...env } }, (error, stdout, stderr) =>
        resolve(error ? `failed: ${stderr || error.message}` : stdout),
      );
    });

/** A service that does `act(socket)` at the first bytes of each connection. */
export async function rawService(act) {
  return local(await listen(createServer((socket) => socket.once('data', () => act(socket)))));
}
