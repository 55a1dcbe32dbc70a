import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync, watch } from 'node:fs';
import { basename, join } from 'node:path';
import Sqlite from 'libsql';
import { describe, expect, test } from 'vitest';
import { project } from '../support/cli.js';
import { registryProject } from '../support/registry.js';
import { read, signUp, usersApp, usersSuite } from '../support/users-app.js';
import { testRegistryCommands } from './commands.js';

const FILE = 'reprise/.store/registry.db';

describe('commands', () => testRegistryCommands(registryProject));

test('the app defaults to the folder, and the branch to the git branch', async () => {
  const { work, ok, run, from } = await registryProject();
  const git = (...args) =>
    execFileSync('git', ['-c', 'user.name=t', '-c', 'user.email=t@example.com', ...args], { cwd: work.dir }).toString();
  const create = () => run('create-test-suite', ...from(usersSuite()));
  expect(await create()).toMatchObject({ code: 2, stderr: expect.stringContaining('--create-branch NAME') });
  git('init', '-q', '-b', 'main');
  git('commit', '-q', '--allow-empty', '-m', 'first');
  expect(await create()).toMatchObject({ code: 1, stdout: expect.stringContaining('only by merge-branch') });
  git('checkout', '-q', '-b', 'feature/x');
  expect((await create()).code).toBe(0);
  expect(await ok('list-test-suites', '--app', basename(work.dir), '--branch', 'feature/x')).toHaveLength(1);
  expect(await ok('list-test-suites')).toHaveLength(1);
  expect(git('status', '--porcelain', '-uall')).not.toContain('reprise/');
  git('checkout', '-q', '--detach');
  expect(await run('list-test-suites')).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/detached HEAD.*--branch NAME/),
  });
});

test('history takes one suite, and does not pass over a second', async () => {
  expect(await project().run(['history', '--suite-id', 'a,b'])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('pass one --suite-id'),
  });
});

test('a read makes no registry', async () => {
  const work = project();
  expect((await work.run(['list-apps', '--json'])).json).toEqual([]);
  expect(existsSync(join(work.dir, 'reprise'))).toBe(false);
});

test('every field of a step comes back as it went in, in JSON and in YAML', async () => {
  const { work, ok, run, at, live, branch, get } = await registryProject();
  const id = await branch('work');
  const fields = {
    query: { '<<': 'yes', n: '007' },
    timeout: 5,
    follow_redirects: false,
    retry: { attempts: 2, interval_ms: 1 },
    noise: ['a'],
  };
  const upload = read('/count', {
    method: 'PUT',
    multipart: { f: { file: 'a.txt' }, v: [{ value: '{{$uuid}}' }, { value: 'x, y' }] },
  });
  const steps = [signUp({ body: { email: '{{email}}', big: 'BIG', text: '1e999\u0000\n' }, ...fields }), upload];
  work.write('a.txt', 'a');
  work.write('s.json', JSON.stringify(usersSuite(steps)).replace('"BIG"', '9007199254740993'));
  const { suite_id } = await ok('create-test-suite', ...at(id), '--file', 's.json', '--base-url', live.url);
  const first = await get(id, suite_id);
  expect(first.steps).toMatchObject([fields, upload]);

  work.write('s.yaml', (await run('get-test-suite', ...at(id, suite_id))).stdout);
  expect(work.read('s.yaml')).toContain('big: 9007199254740993');
  await ok('update-test-suite', ...at(id, suite_id), '--file', 's.yaml', '--base-url', live.url);
  expect((await get(id, suite_id)).steps).toEqual(first.steps);
});

test('no secret is stored, and the suite still runs', async () => {
  const { work, ok, at, from, live, branch } = await registryProject();
  const id = await branch('work');
  const secret = ['--secret', 'key=hush-hush'];
  const step = signUp({
    headers: { 'X-Api-Key': 'hush-hush' },
    body: { email: '{{email}}', echo: '{{key}}' },
    response: undefined,
  });
  await ok('create-test-suite', ...at(id), ...from(usersSuite([step])), '--fill-responses', ...secret);
  await ok('test-suite', ...at(id), '--base-url', live.url, '--verbose', ...secret);
  expect(live.requests.at(-1).headers['x-api-key']).toBe('hush-hush');
  expect(readFileSync(join(work.dir, FILE)).includes('hush-hush')).toBe(false);
});

test('a process that is killed in mid-write leaves the old suite or the new, whole', async () => {
  const { work, at, from, branch, create, get } = await registryProject();
  const id = await branch('work');
  const suiteId = await create(id);
  let interrupted = 0;
  for (const [round, delay] of [0, 0, 2, 10].entries()) {
    const before = await get(id, suiteId);
    const description = String(round).repeat(4_000_000);
    const { child, finished } = work.start(
      ['update-test-suite', ...at(id, suiteId), ...from({ ...before, description })],
      { stdio: 'pipe' },
    );
    // The journal exists only while a transaction is writing.
    const watcher = watch(join(work.dir, 'reprise/.store'), (_event, name) => {
      if (name === 'registry.db-journal') setTimeout(() => child.kill('SIGKILL'), delay);
    });
    await finished;
    watcher.close();
    if (existsSync(join(work.dir, `${FILE}-journal`))) interrupted++;
    const after = await get(id, suiteId);
    expect(after.description === (after.revision === before.revision ? before.description : description)).toBe(true);
    expect(after.steps).toEqual(before.steps);
  }
  expect(interrupted).toBeGreaterThan(0);
});

test('a newer registry is refused and left alone', async () => {
  const { work, run } = await registryProject();
  const db = new Sqlite(join(work.dir, FILE));
  db.exec('INSERT INTO migrations VALUES (99)');
  db.close();
  const before = work.read(FILE);
  expect(await run('create-app', 'x')).toMatchObject({ code: 2, stderr: expect.stringContaining('format version 99') });
  expect(work.read(FILE)).toBe(before);
});

test('a failed upload keeps the local report, says so, and is not exit 0', async () => {
  const app = await usersApp();
  const work = project({
    'reprise/tests/a.json': usersSuite(),
    [FILE]: 'not a database, but long enough to be taken for one',
  });
  const { code, json, stderr } = await work.run(['test-gen', 'run', '--sync', '--base-url', app.url, '--json']);
  expect([code, json.status]).toEqual([2, 'all_passed']);
  expect(stderr).toMatch(/upload failed.*local report is kept at file:.*registry\.db/s);
  expect((await work.run(['report', '--json'])).json).toEqual(json);
});

test('a run of files never loads the database code', async () => {
  const app = await usersApp();
  const spy = `const fs = require('node:fs'), { readFileSync } = fs;
    fs.readFileSync = (...args) => (/dist.*js$/.test(args[0]) && console.error('loads', args[0]), readFileSync(...args));`;
  const work = project({ 'reprise/tests/a.json': usersSuite(), 'spy.cjs': spy });
  const loadsDatabase = async (...flags) => {
    const { stderr } = await work.run(['test-suite', '--base-url', app.url, ...flags], {
      env: { NODE_OPTIONS: '--require ./spy.cjs' },
    });
    return stderr.match(/(?<=^loads ).*/gm).some((chunk) => /libsql|insertInto/.test(readFileSync(chunk, 'utf8')));
  };
  expect([await loadsDatabase('--sync'), await loadsDatabase()]).toEqual([true, false]);
});

test('a secret gives way to its variable in every spelling, and field names and placeholders stay', async () => {
  const { ok, run, from, at, branch, get } = await registryProject();
  const id = await branch('work');
  const secrets = ['--secret', 'password=password', '--secret', 'key=top+"secret'];
  const create = (step, more) => ['create-test-suite', ...at(id), ...from(usersSuite([step], more)), ...secrets];
  const step = signUp({
    url: '/users?then=reset-password&key=top%2B%22secret',
    body: '{"email":"{{email}}","password":"{{password}}","again":"password","key":"top+\\"secret"}',
    assert: [{ type: 'json_equal', key: '$.password', expected: '{{password}}' }],
    response: { status: 201 },
  });
  const { suite_id } = await ok(...create(step, { description: 'with top+"secret' }));
  expect(await get(id, suite_id)).toMatchObject({
    description: 'with {{key}}',
    steps: [
      {
        url: '/users?then=reset-password&key={{key}}',
        body: '{"email":"{{email}}","password":"{{password}}","again":"{{password}}","key":"{{key}}"}',
        assert: step.assert,
      },
    ],
  });

  const encoded = signUp({ headers: { 'X-Login': btoa('ada:top+"secret') } });
  expect(await run(...create(encoded))).toMatchObject({
    code: 1,
    stdout: expect.stringMatching(/json:\d+: \[literal-credential\] step 1 "sign up": the secret "key" is here/),
  });
  expect(await ok('list-test-suites', ...at(id))).toHaveLength(1);
});

test('a credential that is written in a suite gets it refused at its line, before any request', async () => {
  const { work, ok, run, at, live, branch, create, get, update } = await registryProject();
  const id = await branch('work');
  const rest = 'url: /count, assert: [{type: status_code, expected: 200}], response: {status: 200}';
  const lines = (...all) => work.write('s.yaml', all.join('\n'));
  const step = (headers, more = '') => `  - {headers: {${headers}}, ${more}${rest}}`;
  const store = ['create-test-suite', ...at(id), '--file', 's.yaml', '--base-url', live.url];
  lines(
    'variables: {pin: hush-pin, auth: "Bearer {{pin}}", made: "function gen() { return 1234567 }"}',
    'steps:',
    step('Authorization: Bearer hush-token'),
    step('x-api-key: [hush-key]'),
    step('Cookie: "sid=hush-cookie; csrf={{made}}"'),
    step('Authorization: "{{auth}}"'),
    step('Authorization: "Bearer {{$randomString}}", Cookie: theme=dark, X-Api-Key: "key-{{made}}"'),
    step('Authorization: Bearer', 'extract: {pin: $.at}, '),
    step('Authorization: "Bearer {{pin}}"'),
  );
  const { code, json, stdout, stderr } = await run(...store, '--json');
  expect([code, live.requests, await ok('list-test-suites', ...at(id))]).toEqual([1, [], []]);
  expect(json.violations.map(({ rule, line }) => [rule, line])).toEqual(
    [3, 4, 5, 6].map((line) => ['literal-credential', line]),
  );
  expect(json.violations[3].message).toContain('Take it out of "variables", and pass --secret auth=VALUE');
  expect(stdout + stderr).not.toContain('hush');
  expect((await run('validate', 's.yaml')).code).toBe(0);

  const secrets = ['token', 'key', 'cookie', 'pin'].flatMap((name) => ['--secret', `${name}=hush-${name}`]);
  await ok(...store, ...secrets);
  expect((await ok('test-suite', ...at(id), '--base-url', live.url, ...secrets)).status).toBe('all_passed');
  expect(live.requests.at(-4).headers.authorization).toBe('Bearer hush-pin');

  const rejected = (fields) =>
    `  - {headers: {Authorization: Bearer wrong-token}, url: /count, assert: [{type: status_code, ${fields}}]}`;
  lines('steps:', ...['expected: 401', 'expected: 403', 'expected: 401, not: true'].map(rejected));
  const { violations } = (await run(...store, '--json')).json;
  expect(violations.filter(({ rule }) => rule === 'literal-credential').map(({ line }) => line)).toEqual([3, 4]);

  const suiteId = await create(id);
  const edited = await get(id, suiteId);
  edited.steps[0].headers = { Authorization: 'Bearer hush-token' };
  expect(await update(id, suiteId, edited)).toMatchObject({
    code: 1,
    stdout: expect.stringContaining('[literal-credential]'),
  });
  expect(readFileSync(join(work.dir, FILE)).includes('hush')).toBe(false);
});
