import { expect, test } from 'vitest';
import { expectRefusals, getSuite, underTests, withEcho } from './support.js';

const nested = (levels) => '['.repeat(levels) + ']'.repeat(levels);
/** The list of steps and the step are two of the levels. */
const deepSuite = (levels) => `[{"method": "POST", "url": "/x", "body": ${nested(levels - 2)}}]`;

function aliasTower(base, floors) {
  const floor = (n) => `    a${n + 1}: &a${n + 1} [${Array(10).fill(`*a${n}`)}]\n`;
  return `- url: /x\n  body:\n    a0: &a0 ${base}\n${Array.from({ length: floors }, (_, n) => floor(n)).join('')}`;
}

function mergeChain(length) {
  const link = (n) => `    a${n + 1}: &a${n + 1} {<<: *a${n}, k${n}: 1}\n`;
  return `- url: /x\n  method: POST\n  body:\n    a0: &a0 {k: 1}\n${Array.from({ length }, (_, n) => link(n)).join('')}`;
}

test('past a limit, a file is refused with its name', async () => {
  const line = expect.any(Number);
  await expectRefusals({
    'large.yaml': [Buffer.alloc(32 * 2 ** 20 + 1, '#'), null, '32 MiB'],
    'deep.yaml': [deepSuite(201), 1, '200 levels'],
    'deep.json': [deepSuite(201), 1, '200 levels'],
    'deeper.yaml': [deepSuite(50_000), 1, '200 levels'],
    'deeper.json': [deepSuite(50_000), 1, '200 levels'],
    'itself.yaml': ['- url: /x\n  body: &a [*a]\n', 2, '200 levels'],
    'aliases.yaml': [aliasTower('x', 12), line, 'aliases expand past the limit'],
    'long-aliases.yaml': [aliasTower('x'.repeat(10_000), 4), line, 'aliases expand past the limit'],
    'merges.yaml': [mergeChain(2000), line, 'aliases expand past the limit'],
    'long-keys.yaml': [aliasTower(`{${'x'.repeat(1000)}: 1}`, 5), line, 'aliases expand past the limit'],
  });
});

test('at the limit of nesting, a suite runs', async () => {
  const { test: run, app } = await withEcho(underTests({ 'a.yaml': deepSuite(200), 'b.json': deepSuite(200) }));
  expect((await run()).code).toBe(0);
  expect(app.requests.map(({ body }) => body)).toEqual([nested(198), nested(198)]);
});

test('20,000 merged keys are within the limit', async () => {
  const { test: run, app } = await withEcho(underTests({ 'a.yaml': mergeChain(200) }));
  expect((await run()).code).toBe(0);
  expect(Object.keys(JSON.parse(app.requests[0].body).a200)).toHaveLength(201);
});

test('includes nest 200 levels deep at most', async () => {
  const parts = { 'a.yaml': '- include: _1.yaml', '_201.yaml': getSuite('/x') };
  for (let n = 1; n < 200; n++) parts[`_${n}.yaml`] = `- include: _${n + 1}.yaml`;
  await expectRefusals({ '_200.yaml': ['- include: _201.yaml', 1, '200 levels'] }, parts);
});

test('includes that multiply are refused', async () => {
  const parts = { '_0.yaml': getSuite('/x').repeat(100) };
  for (const n of [1, 2]) parts[`_${n}.yaml`] = `- include: _${n - 1}.yaml\n`.repeat(100);
  await expectRefusals({ 'a.yaml': ['- include: _2.yaml\n- include: _2.yaml\n', 2, '1,000,000 steps'] }, parts);
});
