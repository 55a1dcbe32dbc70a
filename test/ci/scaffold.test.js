import { spawn } from 'node:child_process';
import { chmodSync, existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { BIN, cleanEnv, collect, project } from '../support/cli.js';
import { appSource, sandboxProject } from '../support/sandbox.js';
import { get, suiteFiles } from '../support/suites.js';
import { ADMIN_KEY, startServer } from '../support/team.js';

const { validateWorkflow } = createRequire(import.meta.url)('@action-validator/core');
const START = ['-c', 'npm start', '--app-url', 'http://localhost:8080', '--install-from', 'git+file:///reprise'];
const APP = appSource(`{ '/a': () => call('GET', '/a') }`);

const SCRIPTS = {
  github: ({ jobs }) => jobs.sandbox.steps.flatMap(({ run }) => run ?? []),
  gitlab: (document) => [document['reprise-sandbox'].script.join('\n')],
  circleci: ({ jobs }) => jobs['reprise-sandbox'].steps.flatMap(({ run }) => run?.command ?? []),
};

/** Runs a job's shell steps. The package is a link to this build, and `sudo` only takes note, so the machine stays as it is. */
async function runJob(work, scripts, env) {
  work.write('package/package.json', { name: 'reprise', version: '0.0.0', bin: { reprise: 'cli.cjs' } });
  work.write('package/cli.cjs', `#!/usr/bin/env node\nrequire(${JSON.stringify(BIN)});`);
  work.write('stubs/sudo', '#!/bin/sh\necho "$@" >> sudo.log');
  chmodSync(join(work.dir, 'stubs/sudo'), 0o755);
  for (const script of scripts) {
    const options = { cwd: work.dir, env: cleanEnv({ ...env, PATH: `${work.dir}/stubs:${process.env.PATH}` }) };
    const { code, stdout, stderr } = await collect(spawn('bash', ['-eo', 'pipefail', '-c', script], options));
    expect(code, stdout + stderr).toBe(0);
  }
}

test.each(Object.keys(SCRIPTS))(
  "the shell steps for %s install Reprise and replay, and the user's text stays text",
  async (provider) => {
    const { work, env, flags, record } = await sandboxProject(APP, suiteFiles({ a: [get('/a')] }));
    await record();
    work.remove('reprise/reports');
    const marks = `$\{{ secrets.X }} << pipeline.id >> $(touch spliced) "it`;
    const command = `echo '${marks}' > said; node app.mjs`;
    const { json, stderr } = await work.run([
      'scaffold-ci',
      ...flags,
      '-c',
      command,
      '--provider',
      provider,
      '--install-from',
      './package',
      '--json',
    ]);
    expect([Object.keys(json), work.read(json.file_path), stderr]).toEqual([
      ['file_path', 'content', 'summary'],
      json.content,
      '',
    ]);
    expect(json.content).not.toMatch(/\$\{\{|<</);
    if (provider === 'github') expect(validateWorkflow(json.content).errors).toEqual([]);
    expect(existsSync(join(work.dir, 'said'))).toBe(false);

    await runJob(work, SCRIPTS[provider](parse(json.content)), env);
    expect([work.read('said'), work.read('sudo.log')]).toEqual([
      `${marks}\n`,
      expect.stringContaining('install --yes nftables iproute2'),
    ]);
    expect(work.everything('reprise/reports')).toContain('<testsuites');
  },
);

test("with a server, the branch's name comes through the environment", async () => {
  const server = await startServer();
  const manifest = { devDependencies: { reprise: 'file:package' } };
  const files = { 'package.json': manifest, 's.json': [get('/a', 200, { response: { status: 200 } })] };
  const { work, env, flags, service, record } = await sandboxProject(APP, files, server.env);
  const ok = async (...args) => (await work.run([...args, '--json'], { env })).json;
  const { branch_id, app_id } = await ok(
    'create-test-suite',
    '--file',
    's.json',
    '--base-url',
    service.url,
    '--create-branch',
    'seed',
  );
  await record(['--branch-id', branch_id]);
  await ok('merge-branch', '--branch-id', branch_id);

  const { content } = await ok('scaffold-ci', ...flags);
  expect(validateWorkflow(content).errors).toEqual([]);
  expect(content).not.toContain(ADMIN_KEY);
  const { steps } = parse(content).jobs.sandbox;
  expect(steps.at(-1)).toMatchObject({ if: 'always()', with: { path: 'reprise/reports' } });
  expect(steps.at(-2)).toMatchObject({
    env: { REPRISE_BRANCH: expect.stringContaining('github.head_ref') },
    run: expect.stringContaining(`--cloud-app-id ${app_id}`),
  });
  const name = 'x"; touch spliced; "$(id)';
  await runJob(work, SCRIPTS.github(parse(content)), { ...env, REPRISE_SERVER: '', REPRISE_BRANCH: name });
  expect(await ok('list-runs', '--app', app_id, '--branch', name)).toMatchObject([
    { kind: 'sandbox_run', status: 'all_passed' },
  ]);
});

test('it detects the provider, warns when no suite is linked, and overwrites only what it wrote', async () => {
  const scaffold = (work, ...flags) => work.run(['scaffold-ci', ...START, ...flags, '--json']);
  const work = project();
  const first = await scaffold(work);
  expect([first.json.file_path, first.stderr]).toEqual([
    '.github/workflows/reprise-sandbox.yml',
    expect.stringContaining('no suite is linked'),
  ]);
  const { json } = await scaffold(work, '--restart');
  expect(work.read(json.file_path)).toContain('--restart');
  work.write(json.file_path, `${json.content}# mine\n`);
  expect([(await scaffold(work)).code, work.read(json.file_path)]).toEqual([1, `${json.content}# mine\n`]);

  for (const [own, beside] of [
    ['.gitlab-ci.yml', '.gitlab/reprise-sandbox.yml'],
    ['.circleci/config.yml', '.circleci/reprise-sandbox.yml'],
  ]) {
    const other = project({ [own]: 'mine: 1' });
    expect([(await scaffold(other)).json.file_path, other.read(own)]).toEqual([beside, 'mine: 1']);
  }
  expect((await scaffold(project(), '--install-from', 'reprise')).json.error).toContain('not on npm');
});

test.each(['8080:80', '127.0.0.1:8080:80/tcp', `$\{PORT:-8080}:80`, { target: 80, published: 8080 }])(
  'it reads the port from %j in a Compose file',
  async (port) => {
    const services = { web: { container_name: 'shop', ports: [port] }, db: {} };
    const work = project({ 'compose.yml': { services, networks: { shared: { external: true } } } });
    const { json, stderr } = await work.run([
      'scaffold-ci',
      '--compose-file',
      'compose.yml',
      '--app-service',
      'web',
      ...START.slice(4),
      '--json',
    ]);
    expect(json.content).toContain(
      "-c 'docker compose -f compose.yml up web' --app-url http://localhost:8080 --container-name shop",
    );
    expect(stderr).toContain('the network shared is external');
  },
);

test('the Compose file is named as seen from --app-dir, where the command runs', async () => {
  const work = project({ 'api/compose.yml': { services: { web: { build: '.', ports: ['8080:80'] } } } });
  const flags = ['--compose-file', 'api/compose.yml', '--app-dir', 'api', ...START.slice(4), '--json'];
  expect((await work.run(['scaffold-ci', ...flags])).json.content).toContain(
    "-c 'docker compose -f compose.yml up web' --app-url http://localhost:8080 --app-dir api",
  );
});

test.each([
  ['http://hush-token@localhost:1', 'r.tgz'],
  ['http://localhost:1', 'git+https://hush-token@example.com/reprise.git'],
])('a login is not written into the workflow: %s, %s', async (url, source) => {
  const work = project();
  const { code, stderr } = await work.run(['scaffold-ci', '-c', 'start', '--app-url', url, '--install-from', source]);
  expect([code, work.everything('.')]).toEqual([2, '']);
  expect(stderr).toContain('holds a login');
  expect(stderr).not.toContain('hush');
});
