import { spawn } from 'node:child_process';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { like, runCases } from '../runner/http/cases.js';
import { BIN, cleanEnv, collect, project } from '../support/cli.js';
import { appSource, sandboxProject } from '../support/sandbox.js';
import { serve } from '../support/server.js';
import { get, suiteFiles } from '../support/suites.js';
import { expectPlainWords } from './support.js';

/** A limit that is checked only after the work is done would run out of this. */
const CAPPED = { NODE_OPTIONS: '--max-old-space-size=96' };
const MIB = Buffer.alloc(2 ** 20, 'a');
/** 8 GiB once unpacked. */
const BOMB = Buffer.concat(Array(8192).fill(gzipSync(MIB)));

function endlessly(stream) {
  const more = () => stream.write(MIB, (error) => error || more());
  stream.on('error', () => {});
  more();
}

const ANSWERS = {
  '/bomb': (res) => res.setHeader('content-encoding', 'gzip').end(BOMB),
  '/endless': endlessly,
  '/loop': (res) => res.writeHead(302, { location: '/loop' }).end(),
  '/deep': (res) => res.end('['.repeat(100_000) + ']'.repeat(100_000)),
  '/text': (res) => res.end(JSON.stringify({ list: [`${'a'.repeat(60)}!`] })),
};
const hostileApp = () => serve(({ url }, res) => void ANSWERS[url](res));

test('with little memory, a file past a limit is refused', async () => {
  const floor = (_, n) => `    a${n + 1}: &a${n + 1} [${Array(10).fill(`*a${n}`)}]\n`;
  const work = project({
    'reprise/tests/large.yaml': Buffer.alloc(32 * 2 ** 20 + 1, '#'),
    'reprise/tests/deep.yaml': '['.repeat(1_000_000),
    'reprise/tests/aliases.yaml': `- url: /\n  body:\n    a0: &a0 x\n${Array.from({ length: 30 }, floor).join('')}`,
  });
  const { code, json } = await work.run(['test-suite', '--base-url', (await hostileApp()).url, '--json'], {
    env: CAPPED,
  });
  expect([code, json.violations.map(({ message }) => message)]).toEqual([
    1,
    [like(/aliases expand past the limit/), like(/200 levels/), like(/32 MiB/)],
  ]);
});

test('with little memory, a response past a limit fails its step', async () => {
  const asserting = (url, check) => ({ url, assert: [check] });
  const cases = {
    bomb: get('/bomb'),
    endless: get('/endless'),
    loop: get('/loop'),
    deep: asserting('/deep', { type: 'json_equal', key: '$[0]', expected: 1 }),
    pattern: asserting('/text', { type: 'json_matches', key: '$.list[0]', expected: '(a+)+$' }),
    filter: asserting('/text', { type: 'json_equal', key: '$.list[?(@ =~ /(a+)+$/)]', expected: 1 }),
  };
  expect((await runCases((await hostileApp()).url, cases, { env: CAPPED })).outcomes).toEqual({
    bomb: like(/limit of 64 MiB/),
    endless: like(/limit of 64 MiB/),
    loop: like(/limit of 10 redirects/),
    deep: like(/limit of 200 levels/),
    pattern: like(/limit of 1 s/),
    filter: like(/limit of 1 s/),
  });
});

test('with little memory, a call past the limit is not recorded', async () => {
  const source = appSource(
    `{ '/call': (query) => new Promise((done) => get(env.SERVICE_URL + query.get('to'), (res) => res.resume().on('close', done))) }`,
    `const { get } = await import('node:http')`,
  );
  const suites = suiteFiles({ bomb: [get('/call?to=/bomb')], endless: [get('/call?to=/endless')] });
  const { run } = await sandboxProject(source, suites, { ...CAPPED, SERVICE_URL: (await hostileApp()).url });
  const result = await run(['record', 'sandbox', '--json']);
  expectPlainWords(result, /64 MiB/);
  expect([result.code, result.json.failed_steps]).toMatchObject([
    1,
    Array(2).fill({ linked: false, error: like(/limit of 64 MiB/) }),
  ]);
});

test.for(['-', '/dev/stdin'])('with little memory, an endless suite piped to --file %s is refused', async (file) => {
  const args = ['create-test-suite', '--file', file, '--create-branch', 'work', '--base-url', (await hostileApp()).url];
  const options = { cwd: project().dir, env: cleanEnv(CAPPED) };
  const result = await collect(spawn('sh', ['-c', 'yes "#" | "$@"', 'sh', process.execPath, BIN, ...args], options));
  expect(result.code).toBe(1);
  expectPlainWords(result, /limit of 32 MiB/);
});
