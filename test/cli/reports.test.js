import { expect, test } from 'vitest';
import { project } from '../support/cli.js';
import { serve } from '../support/server.js';
import { get, statusFromPath, suiteFiles } from '../support/suites.js';

async function twoRuns() {
  const app = await serve(statusFromPath);
  const work = project(suiteFiles({ good: [get('/')], bad: [get('/500')] }));
  const run = async (suite) => (await work.run(['test-suite', '--base-url', app.url, '--suite', suite, '--json'])).json;
  return { work, older: await run('good'), newer: await run('bad') };
}

test('report shows the newest run, or the one named, as the run showed it', async () => {
  const { work, older, newer } = await twoRuns();
  expect((await work.run(['report', '--json'])).json).toEqual(newer);
  expect((await work.run(['report', older.test_run_id, '--json'])).json).toEqual(older);
  expect(older).not.toHaveProperty('failed_steps');
  expect((await work.run(['report', older.test_run_id, '--json', '--verbose'])).json.failed_steps).toEqual([]);

  const { code, stdout } = await work.run(['report']);
  expect(code).toBe(0);
  expect(stdout).toMatch(/reprise\/tests\/bad.json:\d+.*expected: 200\n +actual: +500.*curl /s);
});

test('list-runs lists the newest first, by kind', async () => {
  const { work, older, newer } = await twoRuns();
  const { json } = await work.run(['list-runs', '--kind', 'test_suite_run', '--json']);
  expect(json.map((run) => run.test_run_id)).toEqual([newer.test_run_id, older.test_run_id]);
  expect((await work.run(['list-runs', '--kind', 'rerecord', '--json'])).json).toEqual([]);
  expect((await work.run(['list-runs'])).stdout).toMatch(/has_failures +0\/1.*all_passed +1\/1/s);
});

test('a missing, damaged or newer report is refused, and hides no other', async () => {
  const { work, older, newer } = await twoRuns();
  const refusal = async (...args) => {
    const { code, stderr } = await work.run(['report', ...args]);
    expect(code).toBe(2);
    return stderr;
  };
  expect(await refusal('../../etc')).toContain('no run with the id');
  work.write(`reprise/reports/${newer.test_run_id}/report.json`, { ...newer, format_version: 99 });
  expect(await refusal()).toContain('format version 99');
  work.write(`reprise/reports/${newer.test_run_id}/report.json`, '{"format_ver');
  expect(await refusal()).toContain('damaged');

  const { json, stderr } = await work.run(['list-runs', '--json']);
  expect(json).toMatchObject([{ test_run_id: older.test_run_id }]);
  expect(stderr).toContain('damaged');
});
