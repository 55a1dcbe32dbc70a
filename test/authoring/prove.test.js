import { randomUUID } from 'node:crypto';
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { parse } from 'yaml';
import { startJsonServer, startShop } from '../support/apps.js';
import { project, ROOT } from '../support/cli.js';
import { serve } from '../support/server.js';
import { get, suiteFiles } from '../support/suites.js';
import { read, signUp, usersSuite } from '../support/users-app.js';

const prove = (work, url, ...flags) => work.run(['prove', '--base-url', url, ...flags]);

test('each missed change has its assertion: a constant by value, an echo by its variable, anything else by type', async () => {
  const app = await serve(({ url }) => ({
    n: 3,
    echo: `tag ${url.slice(1)}`,
    fresh: randomUUID(),
    at: new Date().toISOString().slice(0, 10),
    list: ['{{x}}'],
    key: 'hush-hush',
  }));
  const steps = [
    get('/{{tag}}', 200, {
      assert: [
        { type: 'status_code_class', expected: '2xx' },
        { key: 'n', expected: 3 },
      ],
    }),
  ];
  const work = project(suiteFiles({ a: { variables: { tag: '{{$uuid}}' }, steps } }));
  const { code, json, stdout } = await prove(work, app.url, '--json', '--secret', 'k=hush-hush');
  expect([code, app.requests.length, json.total - json.caught, stdout.includes('hush')]).toEqual([
    0,
    2,
    json.missed.length,
    false,
  ]);
  const at = (path) =>
    json.missed
      .filter((miss) => miss.path === path)
      .map(({ mutation, suggestion }) => `${mutation}: ${suggestion.type} ${suggestion.expected}`);
  expect(at('status')).toEqual(['status changed: status_code 200']);
  expect(at('$.n')).toEqual(['type changed: json_strict_equal 3']);
  expect(at('$.echo')).toContain('value changed: json_strict_equal tag {{tag}}');
  expect(at('$.key')).toContain('value changed: json_strict_equal {{k}}');
  expect(at('$.list')).toContain('list emptied: json_length 1');
  expect(at('$.list[0]')).toContain('value changed: json_strict_equal \\{{x}}');
  for (const path of ['$.fresh', '$.at'])
    expect(at(path)).toEqual(
      ['field removed', 'field renamed', 'type changed'].map((how) => `${how}: json_type string`),
    );
  expect(json.missed[0]).toMatchObject({ suite_name: 'a', step_name: 'get /{{tag}}' });
  expect(await prove(work, app.url, '--min-score', '50')).toMatchObject({
    code: 1,
    stdout: expect.stringContaining('below --min-score 50'),
  });
});

test('a suite that fails unaltered is not scored, and is not green', async () => {
  const app = await serve(() => ({}));
  const { code, json } = await prove(project(suiteFiles({ bad: [get('/', 404)] })), app.url, '--json');
  expect([code, json.total, json.suites[0].error]).toEqual([1, 0, expect.stringContaining('fails unaltered')]);
});

test('the printed lines can be pasted as they are', async () => {
  const app = await startJsonServer();
  onTestFinished(app.stop);
  const steps = [signUp({ url: '/todos' }), read('/todos'), read('/todos/{{id}}'), read('/library'), read('/books')];
  const work = project({ 'reprise/tests/a.json': usersSuite(steps) });
  const blocks = (await prove(work, app.url)).stdout.split('\n\n').slice(0, steps.length);
  for (const [index, block] of blocks.entries()) steps[index].assert.push(...parse(block.slice(block.indexOf('\n'))));
  work.write('reprise/tests/a.json', usersSuite(steps));
  expect(await prove(work, app.url, '--min-score', '100')).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('(100%)'),
  });
});

test("with every suggestion pasted, the shop's suites still pass and miss nothing", async () => {
  const shop = await startShop();
  onTestFinished(shop.stop);
  const work = project();
  cpSync(join(ROOT, 'examples/shop/reprise/tests'), join(work.dir, 'reprise/tests'), { recursive: true });
  const { missed } = (await prove(work, shop.url, '--json')).json;
  expect(missed.length).toBeGreaterThan(50);
  for (const { file, step_name, suggestion } of missed) {
    const suite = parse(work.read(file));
    (suite.steps ?? suite).find(({ name }) => name === step_name).assert.push(suggestion);
    work.write(file, suite);
  }
  expect((await prove(work, shop.url, '--json')).json).toMatchObject({ ok: true, score: 100, missed: [] });
});

test("an assertion on the body's spacing does not seem to catch every change", async () => {
  const app = await serve((_request, response) => response.end('{"a": 1, "b": 2}'));
  const steps = [get('/', 200, { assert: [{ type: 'body_contains', expected: '"a": 1' }] })];
  const { json } = await prove(project(suiteFiles({ a: { steps } })), app.url, '--json');
  expect(json.missed.filter(({ path }) => path === '$.b')).toHaveLength(4);
});

test('a secret beside an echoed variable is in no suggestion', async () => {
  const app = await serve(({ url }) => ({ link: `${url}?k=hush-hush` }));
  const work = project(suiteFiles({ a: { variables: { tag: '{{$uuid}}' }, steps: [get('/{{tag}}', 200)] } }));
  const { json, stdout } = await prove(work, app.url, '--json', '--secret', 'k=hush-hush');
  expect([json.missed.at(-1).suggestion.type, stdout.includes('hush')]).toEqual(['json_type', false]);
});
