import { expect, test } from 'vitest';
import { report } from '../support/sample-report.js';
import { ADMIN_KEY, seedApp } from '../support/team.js';

/** The lists that the database pages. `start()` gives a server on an empty one. */
export function testPaging(start) {
  test('runs and history come in pages, the newest first, and a write between two pages shifts nothing', async () => {
    const server = await start();
    const { api } = server;
    const { app_id, at } = await seedApp(server);
    const upload = (number, path = at('/test-runs')) => {
      const fields = {
        test_run_id: `run-${String(number).padStart(3, '0')}`,
        kind: number % 2 ? 'rerecord' : 'sandbox_run',
      };
      return api('POST', path, { body: { ...report([]), ...fields } });
    };
    const pages = async (path, field, between = () => {}) => {
      const seen = [];
      for (let cursor = ''; cursor !== null; await between()) {
        const { data, meta } = await api('GET', `${path}&cursor=${cursor}`);
        seen.push(`${data.map((item) => item[field]).join(' ')} of ${meta.total}`);
        cursor = meta.next_cursor;
      }
      return seen;
    };

    for (const number of [3, 1, 4, 2]) await upload(number);
    await upload(5, `/apps/${app_id}/test-runs`);
    expect(await pages(`${at('/test-runs')}&limit=2`, 'test_run_id')).toEqual([
      'run-004 run-003 of 4',
      'run-002 run-001 of 4',
    ]);
    expect(await pages('/test-runs?kind=rerecord&limit=2', 'test_run_id', () => upload(7))).toEqual([
      'run-005 run-003 of 3',
      'run-001 of 4',
    ]);

    for (const name of 'abcdefghij') await api('POST', `/apps/${app_id}/branches`, { body: { name } });
    const history = `/apps/${app_id}/history?limit=5`;
    expect(await pages(history, 'event_id')).toEqual(['12 11 10 9 8 of 12', '7 6 5 4 3 of 12', '2 1 of 12']);
    expect(await pages(`${at('/history')}&limit=5`, 'action')).toEqual(['branch_created of 1']);
    for (const [path, position] of [
      [history, 'x'],
      [history, '99999999999'],
      ['/test-runs?limit=1', '\0'],
    ]) {
      expect((await api('GET', `${path}&cursor=${Buffer.from(position).toString('base64url')}`)).status).toBe(400);
    }

    const page = await fetch(`${server.url}/apps/${app_id}`, { headers: { 'x-api-key': ADMIN_KEY } });
    expect(await page.text()).toContain('<h2>6 runs</h2>');
  });
}
