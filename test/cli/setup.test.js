import { expect, test } from 'vitest';
import { project } from '../support/cli.js';
import { liveProject } from '../support/runs.js';
import { serve } from '../support/server.js';
import { get, statusFromPath, suiteFiles, verdicts } from '../support/suites.js';

function app(request, res) {
  if (request.url === '/login') res.setHeader('set-cookie', 'sid=first');
  if (request.url === '/logout') res.setHeader('set-cookie', 'sid=; Max-Age=0');
  return statusFromPath(request, res);
}
const sampled = (url, more) => get(url, 200, { response: { status: 200 }, ...more });
const withSetup = (url) => ({
  'reprise/config.yaml': 'setup: reprise/tests/login.json\n',
  ...suiteFiles({
    login: [get(url, 200, { extract: { token: '$.url' } })],
    a: [sampled('/a{{token}}'), sampled('/logout')],
    b: { variables: { path: '/b{{token}}' }, steps: [sampled('{{path}}')] },
  }),
});

test('the setup runs once, and every suite starts with its extracts and cookies', async () => {
  const { run, app: server } = await liveProject(withSetup('/login'), app);
  const { code, json } = await run();
  expect([code, verdicts(json), json.setup.passed_steps]).toEqual([0, { a: 'passed', b: 'passed' }, 1]);
  expect(server.requests.map(({ url, headers }) => [url, headers.cookie])).toEqual([
    ['/login', undefined],
    ['/a%2Flogin', 'sid=first'],
    ['/logout', 'sid=first'],
    ['/b/login', 'sid=first'],
  ]);
});

test('validate and prove run it once too', async () => {
  const { work, app: server, urls } = await liveProject(withSetup('/login'), app);
  expect((await work.run(['validate'])).code).toBe(0);
  for (const command of ['validate', 'prove'])
    expect((await work.run([command, '--base-url', server.url])).code, command).toBe(0);
  expect(urls().filter((url) => url === '/login')).toHaveLength(2);
});

test('after a setup that fails, no suite runs', async () => {
  const { run, work, app: server, urls } = await liveProject(withSetup('/401'), app);
  const { code, json } = await run();
  expect([code, verdicts(json), json.not_run_suites, urls()]).toEqual([1, { setup: 'failed' }, 2, ['/401']]);
  expect(await work.run(['prove', '--base-url', server.url])).toMatchObject({
    code: 1,
    stdout: expect.stringContaining('the setup failed'),
  });
  expect((await run('--setup', 'missing.yaml')).json.violations[0].message).toContain('it does not exist');
});

test('an environment lies between the config file and the flags', async () => {
  const [local, staging] = [await serve(statusFromPath), await serve(statusFromPath)];
  const { run } = project({
    'reprise/config.yaml': {
      'base-url': local.url,
      var: { a: 'top', b: 'top', c: 'top', d: 'top' },
      header: { 'X-One': 'top', 'X-Two': 'top' },
      environments: {
        staging: {
          'base-url': staging.url,
          var: { b: 'env', d: 'env' },
          'var-file': 'c.env',
          header: { 'X-Two': 'env' },
        },
      },
    },
    'c.env': 'c=file\n',
    ...suiteFiles({ a: [get('/{{a}}/{{b}}/{{c}}/{{d}}')] }),
  });
  await run(['test-suite']);
  await run(['test-suite', '--env', 'staging', '--var', 'd=flag']);
  expect(local.requests).toMatchObject([{ url: '/top/top/top/top' }]);
  expect(staging.requests).toMatchObject([{ url: '/top/env/file/flag', headers: { 'x-one': 'top', 'x-two': 'env' } }]);
  expect(await run(['test-suite', '--env', 'stagin'])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('Did you mean "staging"?'),
  });
});

test('an unknown key in an environment is an error', async () => {
  const { run } = await liveProject({
    'reprise/config.yaml': 'environments:\n  staging:\n    address: http://localhost:1\n',
    ...suiteFiles({ a: [get('/')] }),
  });
  expect((await run('--env', 'staging')).json.error).toContain('config.yaml:3: unknown key "address"');
});
