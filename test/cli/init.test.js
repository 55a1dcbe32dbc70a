import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import Ajv from 'ajv';
import { expect, test } from 'vitest';
import { parseAllDocuments } from 'yaml';
import { getSuite, withEcho } from '../suite/support.js';
import { project, ROOT } from '../support/cli.js';
import { serve } from '../support/server.js';

const INIT = ['test-gen', 'init', '--json'];

test.each([
  [[], 'reprise/tests'],
  [['--dir', 'my tests/#1'], 'my tests/#1'],
])('after init %j, a bare run passes without a warning', async (args, folder) => {
  const { run, test: runSuites, urls } = await withEcho();
  expect((await run([...INIT, ...args])).json).toEqual({
    test_dir: folder,
    created: [`${folder}/example.yaml`, `${folder}/_suite.schema.json`, 'reprise/config.yaml'],
    kept: [],
  });
  const { code, stderr } = await runSuites();
  expect([code, urls()]).toEqual([0, ['/']]);
  expect(stderr).not.toContain('warning');
});

test('in a project, init renews the schema in the folder in use and nothing else', async () => {
  const config = 'test-dir: api\n';
  const { run, read } = project({
    'reprise/config.yaml': config,
    'api/mine.yaml': getSuite('/mine'),
    'api/_suite.schema.json': '{}',
  });
  expect((await run(INIT)).json).toMatchObject({ test_dir: 'api', created: ['api/_suite.schema.json'] });
  expect(read('reprise/config.yaml')).toBe(config);
  expect(JSON.parse(read('api/_suite.schema.json')).title).toBe('Reprise suite');
});

test('an edited example is kept', async () => {
  const { run, read } = project({ 'reprise/tests/example.yaml': getSuite('/mine') });
  expect((await run(INIT)).json.kept).toEqual(['reprise/tests/example.yaml']);
  expect(read('reprise/tests/example.yaml')).toBe(getSuite('/mine'));
});

test.each([[[]], [['--dir', './keploy/api-tests']]])('init %j leaves keploy/ unchanged and in use', async (args) => {
  const { run, test: runSuites, urls } = await withEcho({ 'keploy/api-tests/a/test.yaml': getSuite('/a') });
  expect((await run([...INIT, ...args])).json.created).toEqual(['reprise/config.yaml']);
  await runSuites();
  expect(urls()).toEqual(['/a']);
});

test.each([
  ['keploy/new', 'never writes under keploy/'],
  ['file/tests', 'cannot write file/tests'],
])('init --dir %s is refused', async (dir, message) => {
  const { code, json } = await project({ file: '' }).run([...INIT, '--dir', dir]);
  expect([code, json.error]).toEqual([2, expect.stringContaining(message)]);
});

test('the printed skeleton is a suite that passes', async () => {
  const app = await serve(({ method }, res) => {
    res.statusCode = method === 'POST' ? 201 : 200;
    return { id: 7, name: 'Ada' };
  });
  const { run, write } = project();
  write('reprise/tests/users.yaml', (await run(['test-suite-format'])).stdout);
  const { json, stderr } = await run(['test-suite', '--base-url', app.url, '--json']);
  expect(json.per_suite).toMatchObject([{ verdict: 'passed', passed_steps: 2 }]);
  expect(stderr).not.toContain('warning');
});

test('the JSON Schema accepts the examples, the skeleton and what init writes, and refuses mistakes', async () => {
  const { run, read } = project();
  await run(INIT);
  const schema = (await run(['test-suite-format', '--json'])).json;
  expect(JSON.parse(read('reprise/tests/_suite.schema.json'))).toEqual(schema);
  const texts = { init: read('reprise/tests/example.yaml'), skeleton: (await run(['test-suite-format'])).stdout };
  expect(texts.init).toContain('$schema=./_suite.schema.json');
  for (const path of readdirSync(join(ROOT, 'examples'), { recursive: true })) {
    if (!/tests\/.*\.(?:yaml|json)$/.test(path) || /keploy-(?:test-gen|runner)|_files/.test(path)) continue;
    texts[path] = readFileSync(join(ROOT, 'examples', path), 'utf8');
  }
  expect(Object.keys(texts).length).toBeGreaterThan(10);

  const validate = new Ajv({ strictTypes: false }).compile(schema);
  for (const [name, text] of Object.entries(texts)) {
    for (const document of parseAllDocuments(text, { merge: true })) {
      validate(document.toJS());
      expect.soft(validate.errors, name).toBeNull();
    }
  }
  const mistakes = [{}, [], [{ name: 'no url' }], [{ url: '/', asserts: [] }], { kind: 'Http', spec: {} }];
  expect(mistakes.filter((document) => validate(document))).toEqual([]);
});
