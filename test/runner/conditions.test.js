import { expect, test } from 'vitest';
import { liveProject } from '../support/runs.js';
import { get, suiteFiles, verdicts } from '../support/suites.js';

test('a step or a suite that is skipped is not sent, is counted, and passes under --strict', async () => {
  const { run, text, work, urls } = await liveProject(
    suiteFiles({
      a: [get('/500', 200, { skip: 'until the fix is out' }), get('/200', 200, { skip: false })],
      b: { skip: true, steps: [get('/500/{{undefined}}')] },
      c: { when: '{{staging}}', variables: { key: '{{only_in_staging}}' }, steps: [get('/500')] },
    }),
  );
  const { code, json } = await run('--strict', '--var', 'staging=false');
  expect([code, urls()]).toEqual([0, ['/200']]);
  expect(verdicts(json)).toEqual({ a: 'passed', b: 'skipped', c: 'skipped' });
  expect(json).toMatchObject({
    passed_suites: 1,
    failed_suites: 0,
    skipped_suites: 2,
    tolerated: { skipped_steps: 3 },
  });
  expect(work.read(`reprise/reports/${json.test_run_id}/junit.xml`)).toContain(
    '<skipped message="until the fix is out"',
  );
  expect((await text('--var', 'staging=no')).stdout).toMatch(/1 passed, 2 skipped.*\n3 steps were skipped/);
});

test('"when" knows false in the spellings that text gives it', async () => {
  const falses = [false, null, 0, '', ' ', 'false', 'FALSE', 'no', 'off', '0', [], [false], {}];
  const trues = [true, 1, 'yes', 'TRUE', 'admin', ['a'], { a: 1 }];
  const rows = [...falses, ...trues].map((value) => ({ value }));
  const { run } = await liveProject(suiteFiles({ a: { rows, steps: [get('/', 200, { when: '{{value}}' })] } }));
  expect(Object.values(verdicts((await run()).json))).toEqual([
    ...falses.map(() => 'skipped'),
    ...trues.map(() => 'passed'),
  ]);
});

test('a misspelt variable in "when", or the text of an expression, decides nothing', async () => {
  const { run } = await liveProject(
    suiteFiles({
      a: [get('/', 200, { when: '{{admn}}' })],
      b: { when: '{{admn}}', steps: [get('/')] },
      c: { variables: { e: '{{admin}} == 0' }, when: '{{e}}', steps: [get('/')] },
    }),
  );
  expect(verdicts((await run('--var', 'admin=1')).json)).toEqual({ a: 'buggy', b: 'buggy', c: 'buggy' });
});

test('a step that needs the value of a skipped one is skipped too, and --strict refuses that', async () => {
  const create = get('/200/create', 200, { skip: true, extract: { id: '$.url', token: '$.url' } });
  const { run, urls } = await liveProject(suiteFiles({ a: [create, get('/200/{{id}}'), get('/200/{{token}}')] }));
  const { code, json } = await run('--var', 'token=given');
  expect([code, urls(), json.tolerated.skipped_steps]).toEqual([0, ['/200/given'], 2]);
  expect(await run('--var', 'token=given', '--strict')).toMatchObject({ code: 1, json: { strict_failures: 1 } });
});

test('"delay" waits before a suite and before a step, and not for a skipped one', async () => {
  const times = [];
  const steps = [get('/'), get('/', 200, { delay: 1000, skip: true }), get('/', 200, { delay: 0.3 })];
  const files = suiteFiles({ a: [get('/')], b: { delay: '0.2', steps } });
  const { run } = await liveProject(files, () => times.push(performance.now()));
  expect((await run()).code).toBe(0);
  expect(times[1] - times[0]).toBeGreaterThan(190);
  expect(times[2] - times[1]).toBeGreaterThan(290);
});
