import { statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { project } from '../support/cli.js';
import { serve } from '../support/server.js';
import { get, suiteFiles } from '../support/suites.js';
import { ADMIN_KEY, seedApp, startServer } from '../support/team.js';

test('a key comes from the flag, two variables, or a login, which keeps one for each server', async () => {
  const [one, two] = await Promise.all([startServer(), startServer()]);
  await seedApp(one);
  const work = project();
  const run = (args, env) => work.run([...args, '--json'], { env: { XDG_CONFIG_HOME: work.dir, ...env } });
  const apps = async (args, env) => (await run(['list-apps', ...args], env)).json;
  const at = ['--server', one.url];
  expect((await apps(at)).error).toContain('reprise login');
  expect(await apps([...at, '--api-key', ADMIN_KEY], { REPRISE_API_KEY: 'wrong' })).toHaveLength(1);
  expect(await apps(at, { REPRISE_API_KEY: ADMIN_KEY, KEPLOY_API_KEY: 'wrong' })).toHaveLength(1);
  expect(await apps(at, { KEPLOY_API_KEY: ADMIN_KEY })).toHaveLength(1);
  expect(await run(['login', ...at, '--api-key', 'wrong'])).toMatchObject({
    code: 2,
    stdout: expect.stringContaining('AUTHENTICATION_REQUIRED'),
  });

  const { api_key } = await two.newKey('read');
  await run(['login', '--server', two.url, '--api-key', api_key]);
  const typing = work.start(['login', ...at], { env: { XDG_CONFIG_HOME: work.dir } });
  typing.child.stdin.end(`${ADMIN_KEY}\n`);
  expect((await typing.finished).stdout).not.toContain(ADMIN_KEY);
  expect(statSync(join(work.dir, 'reprise/credentials.json')).mode & 0o777).toBe(0o600);
  expect([await apps([]), await apps(['--server', two.url])]).toMatchObject([[{ name: 'shop' }], []]);
  expect(await run(['create-app', 'x', '--server', two.url])).toMatchObject({
    code: 2,
    stdout: expect.stringContaining('INSUFFICIENT_SCOPE'),
  });

  await run(['logout']);
  expect(await apps([])).toEqual([]);
  expect(work.read('reprise/credentials.json')).not.toContain(ADMIN_KEY);
});

test('the CLI follows pages', async () => {
  const server = await startServer();
  const { branch_id, at } = await seedApp(server);
  for (let index = 0; index < 205; index++)
    await server.api('POST', at('/test-suites'), { body: { name: `s${index}`, steps: [{ url: '/' }] } });
  expect((await server.api('GET', at('/test-suites'))).data).toHaveLength(100);
  const { json } = await project().run(['list-test-suites', '--branch-id', branch_id, '--json'], { env: server.env });
  expect(new Set(json.map(({ name }) => name)).size).toBe(205);
});

test('the CLI tries again after 429, 503 and a lost answer, and a retried upload makes one run', async () => {
  const server = await startServer();
  const { app_id, branch_id } = await seedApp(server);
  const mishaps = ['429', '503', 'lost'];
  const flaky = await serve(async ({ method, url, headers, body }, res) => {
    const mishap = url.includes('test-runs') ? mishaps.shift() : undefined;
    if (Number(mishap)) return res.writeHead(Number(mishap), { 'retry-after': '1' }).end();
    const { authorization, 'idempotency-key': key } = headers;
    const answer = await fetch(server.url + url, {
      method,
      headers: { authorization, 'idempotency-key': key },
      body: body || undefined,
    });
    return mishap ? res.destroy() : answer.json();
  });
  const app = await serve(() => ({}));
  const flags = ['--sync', '--branch-id', branch_id, '--base-url', app.url, '--server', flaky.url];
  const { code } = await project(suiteFiles({ a: [get('/')] })).run(['test-gen', 'run', ...flags], { env: server.env });
  expect([code, mishaps]).toEqual([0, []]);
  expect((await server.api('GET', `/apps/${app_id}/test-runs`)).data).toHaveLength(1);
});

test('mocks that do not have their hash are refused on download', async () => {
  const { httpRegistry } = await import('../../src/registry/http/registry.ts');
  const liar = await serve(() => ({ data: { content: 'other' } }));
  const registry = httpRegistry({ url: liar.url, apiKey: 'k', tls: {}, signal: new AbortController().signal });
  await expect(
    registry.getMocks({ app_id: 'a', branch_id: 'b' }, 'f'.repeat(64)).finally(registry.close),
  ).rejects.toThrow('another content');
});
