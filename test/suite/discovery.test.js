import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { getSuite, underTests, withEcho } from './support.js';

const suitesIn = (...folders) => Object.fromEntries(folders.map((name) => [`${name}/a.yaml`, getSuite(`/${name}`)]));

test.each([
  [['reprise/tests', 'keploy/api-tests', 'keploy/tests'], [], '/reprise/tests'],
  [['keploy/api-tests', 'keploy/tests'], [], '/keploy/api-tests'],
  [['keploy/tests'], [], '/keploy/tests'],
  [['reprise/tests', 'named'], ['--test-dir', 'named'], '/named'],
  [['reprise/tests', 'named', 'given'], ['given', '--test-dir', 'named'], '/given'],
])('with folders %j and arguments %j, only %s runs', async (folders, args, url) => {
  const { test: run, urls } = await withEcho(suitesIn(...folders));
  expect((await run(args)).code).toBe(0);
  expect(urls()).toEqual([url]);
});

test('a search is recursive and ordered, and passes over what is not a suite', async () => {
  const skipped = ['_a.yaml', '_d/a.yaml', '.d/a.yaml', 'node_modules/a.json', 'notes.md', 'a.yaml.bak'];
  const { test: run, urls } = await withEcho({
    ...underTests({ 'c.YML': getSuite('/3'), 'b/d/e.json': [{ url: '/2' }], 'a.yaml': getSuite('/1') }),
    ...underTests(Object.fromEntries(skipped.map((name) => [name, getSuite('/skipped')]))),
    ...underTests({ 'keploy-test-gen.yaml': 'app: a', 'b/keploy-runner.yaml': 'app: a' }),
    'reprise/config.yaml': 'timeout: 5',
  });
  expect((await run()).code).toBe(0);
  // By now there is a report too, which is JSON.
  expect((await run(['.'])).code).toBe(0);
  expect(urls()).toEqual(['/1', '/2', '/3', '/1', '/2', '/3']);
});

test('a file runs once, however many paths and links lead to it', async () => {
  const { test: run, dir, urls } = await withEcho(suitesIn('tests'));
  symlinkSync('a.yaml', join(dir, 'tests/b.yaml'));
  symlinkSync('.', join(dir, 'tests/loop'));
  expect((await run(['tests', './tests/a.yaml', 'tests/b.yaml'])).code).toBe(0);
  expect(urls()).toEqual(['/tests']);
});

test.each([
  ['gone.yaml', 1],
  ['gone', 2],
])('a link %s that leads nowhere stops the run', async (name, exit) => {
  const { test: run, dir, urls } = await withEcho(suitesIn('tests'));
  symlinkSync('nowhere', join(dir, 'tests', name));
  const { code, stdout } = await run(['tests']);
  expect([code, urls()]).toEqual([exit, []]);
  expect(stdout).toContain(`tests/${name}`);
});

test.each([
  [[], 'test-gen init'],
  [['tests', 'typo'], 'typo: it does not exist'],
  [['parts'], 'no suites found in parts'],
  [['tests', '--suite', 'a', '--suite', 'other'], 'no suite named "other"'],
  [['tests', '--label', 'smoke'], 'no suite selected'],
  [['tests', '--shard', '2/2'], 'no suite falls to'],
])('%j selects nothing, which is exit 2', async (args, message) => {
  const { test: run } = await withEcho({ ...suitesIn('tests'), 'parts/_a.yaml': getSuite('/a'), 'parts/b.yaml': '' });
  expect(await run(args)).toMatchObject({ code: 2, json: { error: expect.stringContaining(message) } });
});
