import { createServer } from 'node:net';
import { expect, test } from 'vitest';
import { dialDirectly } from '../../src/runner/http/dial.ts';
import { callFunction } from '../../src/runner/javascript.ts';
import { DeadlineError, withDeadline } from '../../src/system/deadline.ts';
import { freePort, listen } from '../support/server.js';

/** Lets time pass as a process does that waits for a processor. */
const stall = (milliseconds) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);

test('a connection to localhost that succeeds while this process is busy is kept', async () => {
  const port = await listen(createServer((socket) => socket.end('hello')));
  const dialling = dialDirectly('localhost', port);
  await new Promise(process.nextTick);
  stall(400);
  expect(String(await (await dialling).toArray())).toBe('hello');
});

test('when every address refuses, so does the dial', async () => {
  await expect(dialDirectly('localhost', await freePort())).rejects.toMatchObject({ code: 'ECONNREFUSED' });
});

test('a deadline counts work, and not waiting', () => {
  expect(withDeadline('it', () => stall(400), 200)).toBe('timed-out');
  expect(() => withDeadline('it', () => /^(a+)+$/.test(`${'a'.repeat(60)}!`), 50)).toThrow(DeadlineError);
});

test.each([
  [`() => new Date('2020-02-02').getTime() + Date.parse('2020-02-02')`, true],
  ['() => new Date(0) instanceof Date', true],
  ['() => Math.random()', false],
  ['() => Date.now()', false],
  ['() => Date()', false],
  ['() => new Date()', false],
])('%s is repeatable: %s', async (code, isRepeatable) => {
  expect(await callFunction(code)).toMatchObject({ value: expect.anything(), isRepeatable });
});
