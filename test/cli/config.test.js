import { expect, test } from 'vitest';
import { getSuite, underTests, withEcho } from '../suite/support.js';
import { freePort } from '../support/server.js';

const CONFIG = 'reprise/config.yaml';

test('run options are read from the file, in any spelling', async () => {
  const { run, write, app } = await withEcho({
    'api/a.yaml': 'labels: [smoke]\nsteps: [{url: "/{{zip}}/{{token}}/{{filed}}"}]',
    'api/b.yaml': getSuite('/unlabelled'),
    'vars.env': 'filed=yes',
  });
  write(
    CONFIG,
    `format-version: 1
base_path: ${app.url}/v1
testDir: api
labels: [smoke]
vars: {zip: 01234}
var-file: vars.env
secrets: {token: hunter2}
headers: {X-Tenant: acme}
output: json
jobs:
colour: blue
`,
  );
  const { code, json, stderr } = await run(['test-suite']);
  expect([code, json.total_suites]).toEqual([0, 1]);
  expect(app.requests).toMatchObject([{ url: '/v1/01234/hunter2/yes', headers: { 'x-tenant': 'acme' } }]);
  expect(stderr).toContain('config.yaml:11: unknown key "colour" is ignored');
});

test('the environment wins over the file, and flags over both', async () => {
  const { test: run, app } = await withEcho({
    ...underTests({ 'a.yaml': getSuite('/{{a}}/{{b}}/{{c}}/{{d}}/{{e}}') }),
    'vars.env': 'c=file-c',
    [CONFIG]: {
      var: { a: 'file-a', d: 'file-d', e: 'file-e' },
      secret: ['b=file-b'],
      'var-file': 'vars.env',
    },
  });
  const env = {
    REPRISE_SECRET_A: 'hidden-a',
    REPRISE_VAR_B: 'hidden-b',
    REPRISE_VAR_C: 'env-c',
    REPRISE_VAR_D: 'env-d',
  };
  const { stdout } = await run(['--var', 'd=flag-d'], { env });
  expect(app.requests).toMatchObject([{ url: '/hidden-a/hidden-b/env-c/flag-d/file-e' }]);
  expect(stdout).toContain('/***/***/env-c/flag-d/file-e');
});

test('flags win, name by name and across var, var-file and secret', async () => {
  const { test: run, app } = await withEcho({
    ...underTests({ 'a.yaml': '- url: /{{a}}/{{b}}/{{c}}/{{d}}/{{e}}/{{f}}\n  response: {status: 201}' }),
    'vars.yaml': 'c: flag-c\ne: flag-secret-e',
    [CONFIG]: {
      'base-url': `http://127.0.0.1:${await freePort()}`,
      var: { a: 'file-a', b: 'file-b', c: 'file-c', f: 'file-f' },
      secret: ['d=file-d', 'e=file-e'],
      header: ['X-One: file', 'X-Two: file'],
    },
  });
  const flags = '--var b=flag-b --var d=flag-secret-d --var-file vars.yaml --secret f=flag-secret-f -H x-two:flag';
  const { stdout } = await run(flags.split(' '));
  expect(app.requests).toMatchObject([
    {
      url: '/file-a/flag-b/flag-c/flag-secret-d/flag-secret-e/flag-secret-f',
      headers: { 'x-one': 'file', 'x-two': 'flag' },
    },
  ]);
  expect(stdout).toContain('flag-c');
  expect(stdout).not.toContain('flag-secret');
});

test.each([
  ['jobs: 2\ntimout: 5', ':2: unknown key "timout". Did you mean "timeout"?'],
  ['base_pth: http://localhost:1', ':1: unknown key "base_pth". Did you mean'],
  ['timeout: soon', ':1: "timeout" is not valid'],
  ['insecure: "false"', ':1: "insecure" is not valid: give true or false'],
  ['jobs: [1, 2]', ':1: "jobs" is not valid: give one value'],
  ['secret: {token: }', ':1: "secret" is not valid: give "token" a plain value'],
  ['label: a\nlabels: [b]', ':2: "labels" sets label a second time'],
  ['format-version: 2', ':1: this Reprise reads config files up to format version 1'],
  ['format-version: one', ':1: "format-version" must be a whole number'],
  ['- jobs', ':1: the file must hold one mapping'],
  ['var:\n\ta: 1', ':2: YAML cannot be indented with tabs'],
])('%j is refused', async (config, message) => {
  const { test: run, urls } = await withEcho({ ...underTests({ 'a.yaml': getSuite('/a') }), [CONFIG]: config });
  expect(await run()).toMatchObject({ code: 2, json: { error: expect.stringContaining(CONFIG + message) } });
  expect(urls()).toEqual([]);
});

test('config.yml is not passed over in silence', async () => {
  const { test: run } = await withEcho({
    ...underTests({ 'a.yaml': getSuite('/a') }),
    'reprise/config.yml': 'jobs: 2',
  });
  expect(await run()).toMatchObject({ code: 2, json: { error: expect.stringContaining(`Rename it to ${CONFIG}`) } });
});

test("the base URL in Keploy's settings is the last resort", async () => {
  const { run, write, app, urls } = await withEcho({
    'keploy/api-tests/a/test.yaml': getSuite('/a'),
    'keploy/api-tests/keploy-test-gen.yaml': 'app_id: shop',
    'keploy/api-tests/keploy-runner.yaml': 'app_id: shop\nbase_url: nonsense',
  });
  expect((await run(['test-suite'])).stderr).toContain('keploy-runner.yaml:2: "base_url" is not valid');
  write('keploy/api-tests/keploy-runner.yaml', `base_url: ${app.url}/keploy`);
  await run(['test-suite']);
  write(CONFIG, `base-url: ${app.url}/config`);
  await run(['test-suite']);
  expect(urls()).toEqual(['/keploy/a', '/config/a']);
});
