import { request } from 'node:http';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { testRegistryCommands } from '../registry/commands.js';
import { project } from '../support/cli.js';
import { startPostgres } from '../support/postgres.js';
import { registryProject } from '../support/registry.js';
import { appSource, sandboxProject } from '../support/sandbox.js';
import { serve } from '../support/server.js';
import { get } from '../support/suites.js';
import { seedApp, startServer } from '../support/team.js';
import { usersSuite } from '../support/users-app.js';
import { testPaging } from './paging.js';

let postgres;
let databases = 0;
beforeAll(async () => {
  postgres = await startPostgres();
});
afterAll(() => postgres?.stop());

/** They start at the same moment, on an empty database. */
async function instances(count) {
  const name = `team_${++databases}`;
  await postgres.query(`CREATE DATABASE ${name}`);
  return Promise.all(
    Array.from({ length: count }, () => startServer(['--database', postgres.url.replace(/\w+$/, name)])),
  );
}

testRegistryCommands(async (options) => registryProject({ ...options, env: (await instances(1))[0].env }));
testPaging(async () => (await instances(1))[0]);

test('through two instances, one checkout creates and records a suite, and a clean one replays it', async () => {
  const [one, two] = await instances(2);
  const app = appSource(`{ '/a': () => call('GET', '/a') }`);
  const first = await sandboxProject(app, { 's.json': [get('/a', 200, { response: { status: 200 } })] }, one.env);
  const ok = async (...args) => (await first.work.run([...args, '--json'], { env: one.env })).json;
  await ok('create-app', 'shop');
  const where = ['--cloud-app-id', 'shop', '--create-branch', 'work'];
  await ok('create-test-suite', '--file', 's.json', '--base-url', first.service.url, ...where);
  await first.record(where);

  const clean = await sandboxProject(app, {}, two.env);
  const { code, stdout } = await clean.replay(where);
  expect([code, clean.service.requests]).toEqual([0, []]);
  expect(stdout).toContain(`Report: ${two.url}/runs/`);
  expect(await ok('list-runs', '--kind', 'sandbox_run')).toHaveLength(1);
});

test('twenty clients write at once while an instance is killed, and each acknowledged write is there once', async () => {
  const servers = await instances(2);
  const { branch_id, at } = await seedApp(servers[0]);
  let [turn, writes] = [0, 0];
  // A balancer that knows nothing of health. The first instance dies with the answer to a write that it has made.
  const balancer = await serve(({ method, url, headers, bytes }, res) => {
    const isDoomedWrite = method === 'POST' && ++writes === 5;
    const target = isDoomedWrite ? servers[0] : servers[method === 'POST' && writes < 12 ? turn++ % 2 : 1];
    request(target.url + url, { method, headers, agent: false }, (answer) => {
      if (!isDoomedWrite)
        return answer.on('error', () => res.destroy()).pipe(res.writeHead(answer.statusCode, answer.headers));
      target.child.kill('SIGKILL');
      return res.destroy();
    })
      .on('error', () => res.destroy())
      .end(bytes);
  });
  const { live, work } = await registryProject({ env: servers[1].env });
  work.write('s.json', usersSuite());
  const names = Array.from({ length: 20 }, (_, index) => `suite ${index}`);
  const flags = [
    '--file',
    's.json',
    '--base-url',
    live.url,
    '--branch-id',
    branch_id,
    '--server',
    balancer.url,
    '--json',
  ];
  const results = await Promise.all(
    names.map((name) => work.run(['create-test-suite', '--name', name, ...flags], { env: servers[1].env })),
  );

  expect(results.map(({ code, stderr }) => [code, stderr])).toEqual(names.map(() => [0, '']));
  expect([(await servers[0].finished).signal, writes > 20]).toEqual(['SIGKILL', true]);
  const { data } = await servers[1].api('GET', at('/test-suites'));
  expect(data.map(({ suite_id }) => suite_id).sort()).toEqual(results.map(({ json }) => json.suite_id).sort());
});

test('a database that cannot be reached is exit 2, without its password', async () => {
  const { code, stderr } = await project().run([
    'serve',
    '--port',
    '0',
    '--database',
    postgres.url.replace(postgres.password, 'wrong-s3cret'),
  ]);
  expect([code, stderr.includes('wrong-s3cret')]).toEqual([2, false]);
  expect(stderr).toContain('cannot use the database');
});
