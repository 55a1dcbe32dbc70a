import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { project } from '../support/cli.js';
import { freePort, serve } from '../support/server.js';
import { get, statusFromPath, suiteFiles, verdicts } from '../support/suites.js';

async function setUp(suites, handler = statusFromPath) {
  const app = await serve(handler);
  const work = project(suiteFiles(suites));
  return { app, work, run: (...flags) => work.run(['test-suite', '--base-url', app.url, ...flags]) };
}

describe('exit 0', () => {
  test('prints the table, the id and the report, and leaves three files that git ignores', async () => {
    const { work, run } = await setUp({ users: [get('/a'), get('/b')] });
    const { code, stdout, stderr } = await run();
    expect(code).toBe(0);
    expect(stdout).toMatch(/users +✓ passed +2\/2/);
    const id = /^test_run_id=(\S+)$/m.exec(stdout)[1];
    expect(stdout).toContain(`Report: file://${work.dir}/reprise/reports/${id}/report.html`);
    expect(readdirSync(join(work.dir, 'reprise/reports', id)).sort()).toEqual([
      'junit.xml',
      'report.html',
      'report.json',
    ]);
    expect(work.read('reprise/reports/.gitignore')).toBe('*\n');
    expect(stderr).toBe('[1/1] passed users\n');
  });

  test.each(['--base-path', '--base-url', '--app-url'])("takes %s, and Keploy's other spellings", async (flag) => {
    const { app, work } = await setUp({ a: [get('/a')], b: [get('/b')] });
    const keploy = ['--ci', '--cloud', '--disable-ansi', '--suite-name', 'a', '--auth-header', 'X-Team: blue'];
    expect((await work.run(['test-gen', 'run', flag, `${app.url}/v1`, ...keploy])).code).toBe(0);
    expect(app.requests).toMatchObject([{ url: '/v1/a', headers: { 'x-team': 'blue' } }]);
  });

  test('calls a suite flaky when it fails and then passes', async () => {
    let calls = 0;
    const { run } = await setUp({ shaky: [get('/')] }, (_request, res) => res.writeHead(calls++ < 2 ? 500 : 200).end());
    const { code, json } = await run('--flaky-runs', '2', '--json');
    expect(code).toBe(0);
    expect(json).toMatchObject({ status: 'all_passed', per_suite: [{ verdict: 'flaky', attempts: 3 }] });
  });
});

describe('exit 1', () => {
  test("gives the contract's fields in JSON, the same as in report.json", async () => {
    const failing = get('/404', 200, { id: 'x1', response: { status: 200, body: '{"ok":true}' } });
    const { app, work, run } = await setUp({ bad: [get('/a'), failing], good: [get('/a')] });
    const { code, json } = await run('--output', 'json');
    expect(code).toBe(1);
    expect(json).toMatchObject({
      kind: 'test_suite_run',
      status: 'has_failures',
      total_suites: 2,
      passed_suites: 1,
      failed_suites: 1,
      per_suite: [
        { suite_name: 'bad', verdict: 'failed', total_steps: 2, passed_steps: 1, failed_steps: 1 },
        { suite_name: 'good', verdict: 'passed', total_steps: 1, passed_steps: 1, failed_steps: 0 },
      ],
      failed_steps: [
        {
          suite_id: json.per_suite[0].suite_id,
          suite_name: 'bad',
          step_id: 'x1',
          step_name: 'get /404',
          method: 'GET',
          url: `${app.url}/404`,
          expected_status: 200,
          actual_status: 404,
          diff: expect.stringContaining('404'),
          error: expect.stringContaining('404'),
          assertion_failures: [{ type: 'status_code', expected: '200', actual: '404' }],
          authored_assertions: [{ type: 'status_code', expected: 200 }],
          authored_response_body: '{"ok":true}',
        },
      ],
    });
    expect(JSON.parse(work.read(`reprise/reports/${json.test_run_id}/report.json`))).toEqual(json);
  });

  test('prints JUnit alone on stdout', async () => {
    const { run } = await setUp({ bad: [get('/500')] });
    const { code, stdout } = await run('--output', 'junit');
    expect(code).toBe(1);
    expect(stdout).toMatch(/^<\?xml.*<failure .*<\/testsuites>\n$/s);
  });

  test('a suite that fails every time is not flaky, and a buggy one is not run again', async () => {
    const { app, run } = await setUp({ bad: [get('/500')], buggy: [get('/first'), get('/{{nothing}}')] });
    const { code, json } = await run('--flaky-runs', '2', '--json');
    expect([code, verdicts(json)]).toEqual([1, { bad: 'failed', buggy: 'buggy' }]);
    expect(app.requests.map(({ url }) => url)).toEqual(['/500', '/500', '/500', '/first']);
  });

  test('--bail starts no more suites, and counts them', async () => {
    const { app, run } = await setUp({ a: [get('/500'), get('/clean-up')], b: [get('/b')] });
    const { code, json } = await run('--bail', '--json');
    expect([code, json.not_run_suites]).toEqual([1, 1]);
    expect(app.requests.map(({ url }) => url)).toEqual(['/500', '/clean-up']);
  });

  test('shows terminal escapes in names and bodies as text', async () => {
    const step = get('/', 200, { name: 'red \x1b[31m\nforged line' });
    const { run } = await setUp({ a: [step] }, (_request, res) => res.writeHead(500).end('\x1b]0;title\x07\x9b2J'));
    for (const flags of [['--verbose'], ['--json']]) {
      const { stdout, stderr } = await run(...flags);
      for (const control of ['\x1b', '\x07', '\x9b', '\nforged']) expect(stdout + stderr).not.toContain(control);
      expect(stdout).toContain('[31m');
    }
  });
});

describe('exit 2', () => {
  test('says on stdout that the app cannot be reached', async () => {
    const url = `http://127.0.0.1:${await freePort()}`;
    const { code, stdout } = await project(suiteFiles({ a: [get('/')] })).run(['test-suite', '--base-url', url]);
    expect(code).toBe(2);
    expect(stdout).toContain(`couldn't reach the dev's app at ${url}`);
  });

  test.each([
    [['--suite', 'user'], 'Did you mean "users"?'],
    [['--label', 'slow'], 'Labels in use: smoke'],
    [['--shard', '2/2'], 'no suite falls to --shard 2/2'],
    [['--shard', '0/2'], '--shard is not valid'],
    [['--jobs', '0'], '--jobs is not valid'],
    [['--timeout', 'soon'], '--timeout is not valid'],
    [['--output', 'xml'], 'give one of text, json, junit'],
    [['--var', 'novalue'], 'NAME=VALUE'],
    [['--verbos'], 'Did you mean --verbose?'],
    [['missing.yaml'], 'missing.yaml'],
  ])('%j sends nothing', async (flags, message) => {
    const { app, work, run } = await setUp({ users: { labels: ['smoke'], steps: [get('/')] } });
    const { code, stdout, stderr } = await run(...flags);
    expect([code, stdout, app.requests]).toEqual([2, '', []]);
    expect(stderr).toContain(message);
    expect(stderr).not.toMatch(/\n\s+at /);
    expect(existsSync(join(work.dir, 'reprise/reports'))).toBe(false);
  });

  test('with --json, an error is a document too', async () => {
    const { code, json } = await project().run(['test-suite', '--json', '--nope']);
    expect([code, json]).toEqual([2, { ok: false, error: expect.stringContaining('--nope') }]);
  });

  test('a report folder that cannot be written stops the run before any request', async () => {
    const { app, work, run } = await setUp({ a: [get('/')] });
    work.write('reprise/reports', 'a file');
    const { code, stderr } = await run();
    expect([code, app.requests]).toEqual([2, []]);
    expect(stderr).toContain('cannot write reprise/reports');
  });
});

describe('selection', () => {
  const suites = {
    a: { labels: ['smoke'], steps: [get('/a')] },
    b: { labels: ['slow'], steps: [get('/b')] },
    c: [get('/c')],
    d: [get('/d')],
    e: [get('/e')],
  };
  const names = ({ json }) => json.per_suite.map(({ suite_name }) => suite_name);

  test('by path, name and label', async () => {
    const { run } = await setUp(suites);
    expect(names(await run('--json', 'reprise/tests/c.json', 'reprise/tests/c.json'))).toEqual(['c']);
    expect(names(await run('--json', '--suite', 'a,d', '--suite', 'e'))).toEqual(['a', 'd', 'e']);
    expect(names(await run('--json', '--label', 'smoke', '--label', 'slow'))).toEqual(['a', 'b']);
  });

  test('shards cover every suite once', async () => {
    const { run } = await setUp(suites);
    const shards = await Promise.all([1, 2, 3].map((index) => run('--json', '--shard', `${index}/3`)));
    expect(shards.flatMap(names).sort()).toEqual(Object.keys(suites));
  });

  test('--jobs runs that many suites side by side, and reports them in order', async () => {
    const waiting = [];
    let most = 0;
    let seen = 0;
    const { run } = await setUp(suites, (_request, res) => {
      most = Math.max(most, waiting.push(res));
      if (waiting.length < 3 && ++seen < 4) return;
      for (const held of waiting.splice(0).reverse()) held.end();
      seen = 4;
    });
    expect(names(await run('--json', '--jobs', '3'))).toEqual(Object.keys(suites));
    expect(most).toBe(3);
  });
});
