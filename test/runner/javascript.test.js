import { expect, test } from 'vitest';
import { project } from '../support/cli.js';
import { answered, runAll } from '../support/judged.js';
import { serve } from '../support/server.js';

/** A row is a function, the verdict, and optionally a part of the message. */
async function check(rows) {
  const reply = { body: '{"n":7,"big":9007199254740993}', header: 'v1', status: 201 };
  const variables = { big: '9007199254740993', near: '9007199254740992', name: 'Ada' };
  const { results } = await runAll(
    rows.map(([expected]) => ({
      variables,
      steps: [answered(reply, { method: 'PUT', body: { a: 1 }, assert: [{ type: 'custom_functions', expected }] })],
    })),
  );
  for (const [index, [code, verdict, message = '']] of rows.entries()) {
    expect.soft(results[index], code).toMatchObject({ verdict, error: expect.stringContaining(message) });
  }
}

test('only true passes', () =>
  check([
    ["function (req, res) { return req.method === 'PUT' && req.json.a === 1 && res.status === 201 }", 'passed'],
    [`function check(res) { return res.json.n === 7 && res.body.startsWith('{"n"') };`, 'passed'],
    ["(res) => ({ passed: res.headers['X-Tag'] === 'v1' && res.headers['x-tag'] === 'v1' })", 'passed'],
    ["(res) => { /* don't */ const quote = /'/;\n return {{name}} === 'Ada' }", 'passed'],
    ['(res) => res.json.n === 8', 'failed'],
    ["() => ({ passed: false, message: 'too few' })", 'failed', 'too few'],
    ['() => 1', 'buggy', 'returned 1'],
    ["() => 'true'", 'buggy'],
    ["() => ({ passed: 'false' })", 'buggy'],
    ['() => ({})', 'buggy'],
    ['function (res) { res.status === 201 }', 'buggy', 'returned nothing'],
    ['async () => true', 'buggy', 'async'],
    ['true', 'buggy', 'not a function'],
    ['function (res) { return (', 'buggy', 'SyntaxError'],
    ["() => { throw new Error('no luck') }", 'buggy', 'no luck'],
  ]));

test('long integers keep every digit', () =>
  check([
    ['(res) => res.json.big === {{big}}', 'passed'],
    ["(res) => String(res.json.big) === '{{big}}' && JSON.stringify(res.json).includes('{{big}}')", 'passed'],
    ['(res) => res.json.big == {{near}}', 'failed'],
    ['(res) => res.json.big == 9007199254740992', 'failed'],
  ]));

test('a function sees neither the host nor an earlier call', () =>
  check([
    [
      "() => ['process', 'require', 'fetch', 'std', 'os', 'setTimeout'].every((name) => !(name in globalThis))",
      'passed',
    ],
    ["(res) => res.constructor.constructor('return typeof process')() === 'undefined'", 'passed'],
    ['() => { globalThis.left = Object.prototype.behind = 1; console.log(1); return true }', 'passed'],
    ["() => typeof left === 'undefined' && ({}).behind === undefined", 'passed'],
  ]));

test('time, memory and the stack are limited, and the next function still runs', () =>
  check(
    [
      ['() => { for (;;) try { for (;;); } catch {} }', 'buggy', 'limit of 1 s'],
      [`() => /^(a+)+$/.test('a'.repeat(60) + '!')`, 'buggy', 'limit of 1 s'],
      ['() => new Uint8Array(100 * 2 ** 20).length > 0', 'buggy', 'limit of 64 MiB'],
      ['() => { const all = []; for (;;) all.push(new ArrayBuffer(2 ** 20)) }', 'buggy', 'limit of 64 MiB'],
      ['function f() { return f() }', 'buggy', 'stack'],
    ].flatMap((row) => [row, ['() => new Uint8Array(32 * 2 ** 20).length > 0', 'passed']]),
  ));

test('a response that the engine cannot hold is refused by the limit', async () => {
  const app = await serve(({ url }) => 'a'.repeat(Number(url.slice(1)) * 2 ** 20));
  const assert = [{ type: 'custom_functions', expected: '(res) => res.body.length > 1e6' }];
  const { run } = project({ 'reprise/tests/big.json': ['/40', '/1'].map((url) => ({ url, assert })) });
  const { json } = await run(['test-suite', '--base-url', app.url, '--json']);
  expect(json.per_suite[0].steps.map(({ status }) => status)).toEqual(['failed', 'passed']);
  expect(json.failed_steps[0].error).toContain('limit of 64 MiB');
});
