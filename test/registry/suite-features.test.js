import { expect, test } from 'vitest';
import { registryProject } from '../support/registry.js';
import { serve } from '../support/server.js';
import { get, statusFromPath } from '../support/suites.js';
import { startServer } from '../support/team.js';

const step = (more) => get('/200/{{n}}', 200, { response: { status: 200 }, ...more });
const auth = (password) => ({ basic: { username: 'ada', password } });

test.each(['embedded', 'server'])('the %s registry keeps rows, conditions and auth, but no password', async (kind) => {
  const env = kind === 'server' ? (await startServer()).env : {};
  const app = await serve(statusFromPath);
  const registry = await registryProject({ app, env: { ...env, REPRISE_SECRET_password: 'Zq81xKp0vT5m' } });
  const { run, ok, at, from, create, update } = registry;
  const branch = await registry.branch('work');
  const steps = [step({ delay: 0.01 }), step({ skip: 'later', auth: 'none', events: { count: 2 } })];
  const suite = { name: 'a', rows: [{ n: 1 }, { n: 2 }], when: '{{n}}', auth: auth('Zq81xKp0vT5m'), steps };

  const id = await create(branch, suite);
  const stored = await registry.get(branch, id);
  expect(stored).toMatchObject({ ...suite, auth: auth('{{password}}') });
  expect((await ok('test-suite', ...at(branch, id), '--base-url', app.url)).total_suites).toBe(2);

  expect((await update(branch, id, stored.steps)).code).toBe(0);
  expect((await registry.get(branch, id)).rows).toHaveLength(2);
  const refused = await run('create-test-suite', ...at(branch), ...from({ ...suite, auth: auth('hunter2-hunter2') }));
  expect(refused).toMatchObject({ code: 1, stdout: expect.stringContaining('literal-credential') });
  expect(refused.stdout).not.toContain('hunter2');
});

test('a stored suite with an assertion that is now refused opens, fails, and can be mended', async () => {
  const server = await startServer();
  const app = await serve(statusFromPath);
  const { run, at, update, app_id, ...registry } = await registryProject({ app, env: server.env });
  const branch = await registry.branch('work');
  const steps = [
    { url: '/200', assert: [{ type: 'body_contains', key: '$.url', expected: '200' }], response: { status: 200 } },
  ];
  const { data } = await server.api('POST', `/apps/${app_id}/test-suites?branch_id=${branch}`, {
    body: { name: 'old', steps },
  });

  const failed = await run('test-suite', ...at(branch), '--base-url', app.url, '--json');
  expect([failed.code, failed.json.per_suite[0].verdict]).toEqual([1, 'buggy']);
  const stored = await registry.get(branch, data.suite_id);
  stored.steps[0].assert[0].type = 'json_contains';
  expect((await update(branch, data.suite_id, stored)).code).toBe(0);
});
