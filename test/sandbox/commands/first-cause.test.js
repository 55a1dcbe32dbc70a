import { expect, test } from 'vitest';
import { appSource, sandboxProject } from '../../support/sandbox.js';
import { get, suiteFiles } from '../../support/suites.js';

test('a failure is told by its first difference, and what follows from it is folded', async () => {
  const app = appSource(`{
    '/list': async () => {
      const query = 'SELECT ' + 'a_column, '.repeat(200) + 'WHERE state = ' + (env.BUG ?? 'paid') + ' ORDER BY id';
      const { error } = await call('POST', '/sql', { id: uuid(), query });
      for (const n of error ? [1, 2, 3] : []) await call('POST', '/errors/' + n, { kind: 'failed query' });
      state.failed = Boolean(error);
    },
    '/next': () => ({ failed: state.failed }),
  }`);
  const { work, record, replay } = await sandboxProject(app, suiteFiles({ a: [get('/list'), get('/next')] }));
  await record();
  const { stdout } = await replay([], { BUG: 'open' });
  expect(stdout).toMatch(
    /has no mock\n +differs: +body\.query: recorded "….*= «paid» ORDER BY id", now "….*= «open» ORDER/,
  );
  expect(stdout).toContain('3 more failures followed');
  expect(stdout).toContain('1 more step failed after "a › get /list"');
  expect(stdout).not.toMatch(/body\.id|\/errors\/|background:/);

  const id = /test_run_id=(\S+)/.exec(stdout)[1];
  const { failed_steps } = JSON.parse(work.read(`reprise/reports/${id}/report.json`));
  expect(failed_steps[0].mock_mismatches.map(({ nearest }) => nearest !== '')).toEqual([true, false, false, false]);
  expect(failed_steps[1].follows_from).toEqual({ suite_name: 'a', step_name: 'get /list' });
  expect(work.read(`reprise/reports/${id}/report.html`)).toMatch(/mark>«open»/);
});
