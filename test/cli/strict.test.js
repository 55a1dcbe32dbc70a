import { expect, test, vi } from 'vitest';
import { liveProject } from '../support/runs.js';
import { get, suiteFiles } from '../support/suites.js';

const LOOSE = suiteFiles({
  a: { owner: 'billing', steps: [{ url: '/404' }, { url: '/200', extract: { url: '$.url' } }, get('/200')] },
});

test('what a run allows is counted in every report', async () => {
  const { run, text, work } = await liveProject(LOOSE);
  const { code, json } = await run();
  expect(code).toBe(0);
  expect(json.tolerated).toMatchObject({ unchecked_steps: 1, skipped_steps: 0, warnings: 1 });
  const reports = ['junit.xml', 'report.html'].map((file) => work.read(`reprise/reports/${json.test_run_id}/${file}`));
  for (const report of [...reports, (await text()).stdout]) {
    expect(report).toContain('1 step checked nothing, 1 warning');
    expect(report).toContain('a › GET /404');
  }
});

test('--strict refuses it, from the flag or the config file, unless --no-strict is given', async () => {
  const { run, work } = await liveProject({ ...LOOSE, 'reprise/config.yaml': 'strict: true\n' });
  const { code, json } = await run();
  expect([code, json.status, json.strict_failures]).toEqual([1, 'has_failures', 2]);
  expect(work.read(`reprise/reports/${json.test_run_id}/junit.xml`)).toContain('errors="1"');
  expect(work.read(`reprise/reports/${json.test_run_id}/report.html`)).toContain('The run failed under --strict');
  expect((await run('--no-strict')).code).toBe(0);
});

test('a new project is strict', async () => {
  const { work, run } = await liveProject({});
  await work.run(['test-gen', 'init']);
  expect((await run()).code).toBe(0);
  work.write('reprise/tests/loose.yaml', '- url: /\n');
  expect((await run()).code).toBe(1);
});

test.each([
  [['--label', 'smoke,biling'], 'no suite selected by --label biling'],
  [['--suite', 'a', '--label', 'smoke,billing'], 'no suite selected by --label billing'],
  [['--suite', 'a,b', '--label', 'smoke'], '--suite names "b"'],
  [['reprise/tests', 'empty'], 'no suites found in empty'],
])('%j selects nothing in part, and is an error', async (flags, message) => {
  const suites = { a: { labels: ['smoke'], steps: [get('/')] }, b: { labels: ['billing'], steps: [get('/')] } };
  const { run, app } = await liveProject({ ...suiteFiles(suites), 'empty/notes.txt': '' });
  const { code, json } = await run(...flags);
  expect([code, json.error, app.requests]).toEqual([2, expect.stringContaining(message), []]);
});

test('--watch runs again for a changed file of rows, a broken suite and a new one', async () => {
  const files = {
    ...suiteFiles({ a: { rows: '_a.csv', steps: [get('/{{n}}')] } }),
    'reprise/tests/_a.csv': 'n\none\n',
  };
  const { work, app, urls } = await liveProject(files);
  const { child, finished } = work.start(['test-suite', '--base-url', app.url, '--watch']);
  let rests = 0;
  child.stderr.on('data', (text) => {
    rests += text.split('Watching for changes').length - 1;
  });
  const afterRun = (count) => vi.waitFor(() => expect(rests).toBe(count), { timeout: 60_000 });
  await afterRun(1);
  work.write('reprise/tests/_a.csv', 'n\ntwo\n');
  await afterRun(2);
  work.write('reprise/tests/b.yaml', '- url: [');
  await afterRun(3);
  work.write('reprise/tests/b.yaml', '- url: /three');
  await afterRun(4);
  child.kill('SIGINT');
  expect(await finished).toMatchObject({ code: 130, stdout: expect.stringContaining('1 problem in the suite files') });
  expect(urls()).toEqual(['/one', '/two', '/two', '/three']);
});
