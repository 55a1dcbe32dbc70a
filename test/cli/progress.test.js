import { spawn } from 'node:child_process';
import { describe, expect, test } from 'vitest';
import { BIN, cleanEnv, collect, project } from '../support/cli.js';
import { freePort, serve } from '../support/server.js';
import { get, ndjson, statusFromPath, suiteFiles } from '../support/suites.js';

const PROGRESS = ['--progress-file', 'progress.ndjson'];

function onlyDone(work) {
  const events = ndjson(work.read('progress.ndjson'));
  expect(events.filter(({ phase }) => phase === 'done')).toEqual([events.at(-1)]);
  return events.at(-1).data;
}

describe('the progress file', () => {
  test('is emptied, gets each event as it happens, and is ok for a run that failed', async () => {
    const work = project({ ...suiteFiles({ a: [get('/first'), get('/500')] }), 'progress.ndjson': 'old\n' });
    let meanwhile;
    const app = await serve((request, res) => {
      meanwhile = ndjson(work.read('progress.ndjson')).map(({ phase }) => phase);
      return statusFromPath(request, res);
    });
    const { json } = await work.run(['test-suite', '--base-url', app.url, '--json', ...PROGRESS]);
    expect(meanwhile).toEqual(['start', 'suite_start', 'step']);
    const events = ndjson(work.read('progress.ndjson'));
    expect(events.map(({ phase }) => phase)).toEqual([...meanwhile, 'step', 'suite_done', 'done']);
    for (const event of events) expect(Object.keys(event)).toEqual(['ts', 'phase', 'data']);
    expect(onlyDone(work)).toEqual({
      ok: true,
      test_run_id: json.test_run_id,
      status: 'has_failures',
      passed_suites: 0,
      failed_suites: 1,
      error: '',
    });
  });

  test.each([
    ['an unknown flag', ['--nope'], {}],
    ['a bad value', ['--jobs', 'many'], {}],
    ['a broken suite file', [], { 'reprise/tests/b.yaml': 'steps: [' }],
    ['a broken config file', [], { 'reprise/config.yaml': 'jobs: [' }],
    ['an empty selection', ['--label', 'none'], {}],
    ['an app that is down', [], {}],
  ])('ends in done after %s', async (_case, flags, files) => {
    const work = project({ ...suiteFiles({ a: [get('/')] }), ...files });
    await work.run(['test-suite', '--base-url', `http://127.0.0.1:${await freePort()}`, ...flags, ...PROGRESS]);
    expect(onlyDone(work)).toMatchObject({ ok: false, error: expect.stringMatching(/\w/) });
  });

  test.each([
    ['SIGINT', 130],
    ['SIGTERM', 143],
  ])('ends in done after %s, with a report that is not green', async (signal, exitCode) => {
    const work = project(suiteFiles({ a: [get('/quick')], b: [get('/hang')], c: [get('/never')] }));
    const app = await serve(({ url }) => (url === '/hang' ? void run.child.kill(signal) : {}));
    const run = work.start(['test-suite', '--base-url', app.url, '--json', ...PROGRESS]);
    const { code, json } = await run.finished;
    expect(code).toBe(exitCode);
    expect(json).toMatchObject({ status: 'has_failures', passed_suites: 1, not_run_suites: 1 });
    expect(onlyDone(work)).toMatchObject({ ok: false, error: `interrupted by ${signal}` });
    expect(work.read(`reprise/reports/${json.test_run_id}/junit.xml`)).toContain('interrupted');
  });
});

describe('the terminal', () => {
  async function inShell(command, env) {
    const app = await serve(statusFromPath);
    const { dir } = project(suiteFiles({ a: [get('/')], b: [get('/500')] }));
    const RUN = `${process.execPath} ${BIN} test-suite --base-url ${app.url}`;
    return collect(spawn('bash', ['-c', command], { cwd: dir, env: cleanEnv({ RUN, TERM: 'xterm', ...env }) }));
  }
  // util-linux's `script` lends the command a terminal.
  const ON_A_TERMINAL = 'script --quiet --return --command "$RUN" /dev/null </dev/null';

  test.runIf(process.platform === 'linux')('gets colour and one live line, which is erased', async () => {
    const { code, stdout } = await inShell(ON_A_TERMINAL);
    expect(code).toBe(1);
    expect(stdout).toContain('0/2 suites');
    expect(stdout).toContain('\x1b[32m✓ passed');
    expect(stdout).not.toContain('[1/2]');
    expect(stdout.split('\r\x1b[2K').at(-1)).not.toContain('/2 suites');
  });

  test.runIf(process.platform === 'linux')('gets no escape under NO_COLOR', async () => {
    const { stdout } = await inShell(ON_A_TERMINAL, { NO_COLOR: '1' });
    expect(stdout).toContain('[2/2] failed b');
    expect(stdout).not.toContain('\x1b');
  });

  test('a reader that leaves early changes neither the exit code nor stderr', async () => {
    const { code, stderr } = await inShell('set -o pipefail; $RUN | true');
    expect([code, stderr]).toEqual([1, '[1/2] passed a\n[2/2] failed b\n']);
  });
});
