import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { listen } from '../../../support/server.js';
import { recordWire, replayWire } from '../../../support/wire.js';

/** Gives each line back in upper case, except a note, and closes at "bye". */
async function shouter(greeting = '') {
  const server = createServer((socket) => {
    socket.write(greeting);
    createInterface(socket).on('line', (line) => {
      if (line === 'bye') socket.end('BYE\n');
      else if (!line.startsWith('note')) socket.write(`${line.toUpperCase()}\n`);
    });
  });
  return { host: '127.0.0.1', port: await listen(server) };
}

const HEAR = Symbol('wait for a line');
/** A client that writes each text, sleeps for each number, and gives the lines that it heard; undefined for a close. */
const saying =
  (...script) =>
  async ({ port }) => {
    const socket = connect(port, '127.0.0.1').setNoDelay();
    const lines = createInterface(socket)[Symbol.asyncIterator]();
    await once(socket, 'connect');
    const heard = [];
    for (const act of script) {
      if (act === HEAR) heard.push((await lines.next()).value);
      else if (typeof act === 'number') await sleep(act);
      else socket.write(act);
    }
    socket.destroy();
    return heard;
  };

test('a greeting, the turns and the close come back', async () => {
  const service = await shouter('hello\n');
  const client = saying(HEAR, 'one\n', HEAR, 'bye\n', HEAR, HEAR);
  const { result, calls } = await recordWire(service, client);
  expect(result).toEqual(['hello', 'ONE', 'BYE', undefined]);
  expect(calls.map(({ protocol, effect, request, response }) => [protocol, effect, request, response])).toEqual([
    ['tcp', 'session', { port: service.port }, { received: 'hello\n' }],
    ['tcp', 'write', { sent: 'one\n' }, { received: 'ONE\n' }],
    ['tcp', 'write', { sent: 'bye\n' }, { received: 'BYE\n', closes: true }],
  ]);
  expect(await replayWire(service, calls, client)).toMatchObject({ result, misses: [], unmade: [], problems: [] });
});

test.each([
  ['as they were', saying('note a\n', 100, 'one\n', HEAR)],
  ['together', saying('note a\none\n', HEAR)],
  ['in other pieces', saying('not', 100, 'e a\non', 100, 'e\n', HEAR)],
])('turns that come %s match', async (_how, client) => {
  const service = await shouter();
  const { calls } = await recordWire(service, saying('note a\n', 300, 'one\n', HEAR));
  expect(await replayWire(service, calls, client)).toMatchObject({ result: ['ONE'], misses: [], unmade: [] });
});

test('other bytes are a miss, which closes the connection', async () => {
  const service = await shouter();
  const { calls } = await recordWire(service, saying('one\n', HEAR));
  expect(await replayWire(service, calls, saying('two\n', HEAR))).toMatchObject({
    result: [undefined],
    misses: [{ call: 'send "two\\n"', nearest: 'send "one\\n"' }],
  });
});

test('a turn over the limit is refused, while recording and in replay', async () => {
  const service = await shouter();
  const client = saying(`${'a'.repeat(2000)}\n`, HEAR);
  const refused = { problems: [expect.stringMatching(/over the limit.*--max-body/)] };
  expect(await recordWire(service, client, { maxBytes: 1000 })).toMatchObject(refused);
  expect(await replayWire(service, [], client, { maxBytes: 1000 })).toMatchObject(refused);
});
