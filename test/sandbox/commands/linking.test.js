import { existsSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { appSource, sandboxProject } from '../../support/sandbox.js';
import { freePort, listen } from '../../support/server.js';
import { get, ndjson, suiteFiles } from '../../support/suites.js';

const APP = appSource(
  `{
  '/a': (query, res) => { res.statusCode = env.BUG ? 500 : 200; return call('GET', '/a') },
  '/chance': () => call('GET', '/' + uuid().replace(/[^a-f]/g, '') + (existsSync('once') ? '/twice' : ''), undefined).then(async (x) => {
    if (existsSync('once')) await call('DELETE', '/other');
    writeFileSync('once', '');
  }),
}`,
  `const { existsSync, writeFileSync } = await import('node:fs')`,
);
const FILE = 'reprise/recordings/a/recording.yaml';
const refused = (words) => ({ code: 2, stderr: expect.stringContaining(words) });

test('editing a step unlinks a suite file; renaming the suite or its file does not', async () => {
  const { work, record, replays, replay } = await sandboxProject(APP, suiteFiles({ a: [get('/a')], b: [get('/')] }));
  expect(await replay()).toMatchObject(refused('no linked sandbox tests'));
  await record(['--suite', 'a']);
  expect(await replay()).toMatchObject({
    code: 0,
    stderr: expect.stringContaining('not replayed, for want of a recording: "b"'),
  });
  expect(await replay(['--suite', 'b'])).toMatchObject(refused('record first'));
  expect(await replay(['reprise/tests/b.json'])).toMatchObject(refused('record first'));

  work.write('reprise/tests/a.json', { name: 'a', steps: [get('/a?edited')] });
  expect(await replay()).toMatchObject(refused('"a" has changed since its recording: record first'));
  work.remove('reprise/tests/a.json');
  work.write('reprise/tests/moved.json', {
    name: 'renamed',
    labels: ['x'],
    steps: [get('/a', 200, { name: 'other' })],
  });
  expect((await replays()).per_suite).toMatchObject([{ suite_name: 'renamed' }]);
});

test('a suite that fails either gate exits 1, and leaves the old recording', async () => {
  const { work, run, record } = await sandboxProject(APP, suiteFiles({ a: [get('/a')], chance: [get('/chance')] }));
  await record(['--suite', 'a']);
  const old = work.read(FILE);
  const { code, json } = await run(['record', 'sandbox', '--json'], { BUG: '1' });
  expect([code, work.read(FILE), existsSync(join(work.dir, 'reprise/recordings/chance'))]).toEqual([1, old, false]);
  expect(json.per_suite).toMatchObject(Array(2).fill({ verdict: 'failed', linked: false, test_set_id: null }));
  expect(json.failed_steps).toMatchObject([
    { linked: false },
    { linked: false, advice: expect.stringContaining('not from its own mocks') },
  ]);
});

test('a recording opens with CRLF; a damaged or newer one is refused', async () => {
  const { work, run, record, replays, replay } = await sandboxProject(APP, suiteFiles({ a: [get('/a')] }));
  await record();
  const text = work.read(FILE);
  work.write(FILE, `\ufeff${text.replaceAll('\n', '\r\n')}`);
  await replays();
  work.write(FILE, text.replace('effect: read', 'effect: reed'));
  expect(await replay()).toMatchObject(refused(`${FILE}: the recording is damaged: $.steps[0].calls[0].effect`));
  work.write(FILE, text.replace(/( +)effect: read/, '$&\n$1noise: {$.values: 1}'));
  expect(await replay()).toMatchObject(refused('damaged: $.steps[0].calls[0].noise.$.values'));
  work.write(FILE, text.replace('format_version: 2', 'format_version: 3'));
  expect(await replay()).toMatchObject(refused('format version 3'));
  expect(await run(['record', 'sandbox'])).toMatchObject(refused('format version 3'));
  work.write(FILE, '<<<<<<< HEAD\n');
  await record();
  expect(work.read(FILE)).toContain('format_version: 2');
});

test('a stored suite is linked on its branch, until a step is edited; a merge takes the link along', async () => {
  const { work, service, record, replays, replay } = await sandboxProject(APP, {
    's.json': [get('/a', 200, { response: { status: 200 } })],
  });
  const ok = async (...args) => (await work.run([...args, '--json'])).json;
  const url = ['--base-url', service.url];
  const { suite_id, branch_id } = await ok('create-test-suite', '--file', 's.json', '--create-branch', 'work', ...url);
  const at = ['--branch-id', branch_id, '--suite-id', suite_id];
  const stored = () => ok('get-test-suite', ...at);
  const update = async (change) => {
    work.write('s.json', change(await stored()));
    return ok('update-test-suite', ...at, '--file', 's.json', ...url);
  };

  await record([...at, '--skip-mock-upload', '--skip-report-upload']);
  expect(await replay(at)).toMatchObject(refused('record first'));
  await replays([...at, '--skip-mock-download']);
  expect(await ok('list-runs', '--branch-id', branch_id)).toMatchObject([{ kind: 'sandbox_run' }]);

  const [{ test_set_id }] = (await record(at)).per_suite;
  expect(await update((suite) => ({ ...suite, name: 'renamed' }))).toMatchObject({ linked: true, test_set_id });
  expect(await update((suite) => ({ ...suite, steps: [{ ...suite.steps[0], url: '/a?b' }] }))).toMatchObject({
    linked: false,
  });
  expect(await replay(['--branch-id', branch_id])).toMatchObject(refused('no linked sandbox tests'));
  await record(at);
  await ok('merge-branch', '--branch-id', branch_id);
  work.remove('reprise/.store/recordings');
  await replays(['--branch', 'main']);
});

test('progress has the life of the app, and ends in done after an app that does not start, or a signal', async () => {
  const { work, port, flags, env, record, replay } = await sandboxProject(APP, suiteFiles({ a: [get('/a')] }));
  const events = () => ndjson(work.read('p'));
  await record(['--progress-file', 'p']);
  const gate = ['app_start', 'app_ready', 'suite_start', 'step', 'app_stop'];
  expect(
    events()
      .map(({ phase }) => phase)
      .join(' '),
  ).toBe(['start', ...gate, 'suite_start', ...gate.toSpliced(2, 1), 'suite_done', 'done'].join(' '));

  expect(
    await replay(['--progress-file', 'p', '-c', 'echo "no $MY_TOKEN"; exit 3'], { MY_TOKEN: 'hush-12345' }),
  ).toMatchObject(refused('no ***'));
  expect(events().at(-1)).toMatchObject({ phase: 'done', data: { ok: false } });

  work.write('package.json', { scripts: { start: 'node app.mjs' } });
  work.write('app.mjs', appSource(`{ '/a': () => new Promise(() => {}) }`));
  const { child, finished } = work.start(['test', 'sandbox', ...flags, '-c', 'npm start', '--progress-file', 'p'], {
    env,
  });
  await expect.poll(() => work.read('p').includes('app_ready'), { timeout: 60_000 }).toBe(true);
  child.kill('SIGINT');
  expect((await finished).code).toBe(130);
  expect(
    events()
      .slice(-2)
      .map(({ phase }) => phase),
  ).toEqual(['app_stop', 'done']);
  await expect(
    new Promise((resolve, reject) => connect(port, '127.0.0.1', resolve).on('error', reject)),
  ).rejects.toThrow('ECONNREFUSED');
});

test('an app that ends by itself gets a warning', async () => {
  const app = appSource(`{ '/a': (query, res) => void (env.BUG && res.on('finish', () => process.exit(3))) }`);
  const { record, replay } = await sandboxProject(
    app,
    suiteFiles({ a: [get('/a'), get('/', 200, { retry: { attempts: 4 } })] }),
  );
  await record();
  expect((await replay([], { BUG: '1' })).stderr).toContain('the app exited with code 3 before Reprise stopped it');
});

test('any other protocol is replayed byte for byte; a refusal is too; --pass-through stays live', async () => {
  let connections = 0;
  const smtp = createServer((socket) => {
    connections++;
    socket.write('220 hi\r\n');
    socket.on('data', (bytes) => socket.write(Buffer.concat([Buffer.from([0, 255]), bytes])));
  });
  const app = appSource(`{ '/': async (query) => {
    if (!query.has('port')) return {};
    const socket = (await import('node:net')).connect(env[query.get('port')], '127.0.0.1');
    const heard = [];
    try {
      for await (const bytes of socket) {
        if (heard.push(bytes.toString('hex')) === 3) break;
        socket.write('~turn ' + heard.length + (env.BUG ?? ''));
      }
    } catch {}
    return heard;
  } }`);
  const ports = { MAIL: String(await listen(smtp)), NONE: String(await freePort()) };
  const { record, replays, replay } = await sandboxProject(
    app,
    suiteFiles({ a: [get('/?port=MAIL'), get('/?port=NONE')] }),
    ports,
  );
  await record();
  await replays();
  expect(await replay([], { BUG: '!' })).toMatchObject({ code: 1, stdout: expect.stringContaining('~turn 1!') });
  expect(connections).toBe(1);
  const live = ['--pass-through', `localhost:${ports.MAIL}`];
  await record(live);
  await replays(live);
  expect(connections).toBe(4);
});
