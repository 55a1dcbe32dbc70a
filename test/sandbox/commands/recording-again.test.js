import { randomUUID } from 'node:crypto';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { diffLines } from 'diff';
import { expect, test } from 'vitest';
import { appSource, sandboxProject } from '../../support/sandbox.js';
import { serve } from '../../support/server.js';
import { get, suiteFiles } from '../../support/suites.js';

const APP = appSource(
  `{ '/new': async (query) => {
    const row = await call('POST', '/rows', { key: uuid(), name: query.get('name'), at: new Date(), plan: env.PLAN ?? 'free' });
    await call('PUT', '/audit/' + row.id, { key: row.key });
    return { id: row.id, key: row.key, etag: row.etag };
  },
  '/other': () => call('GET', '/other') }`,
  `await call('GET', '/catalogue')`,
);

async function shop() {
  let id = 16;
  const rows = await serve(({ url, body }) => {
    if (url === '/catalogue') return { types: 'a-long-catalogue' };
    return url === '/rows' ? { id: ++id, key: JSON.parse(body).key, etag: randomUUID(), saved: new Date() } : {};
  });
  const suites = suiteFiles({ a: [get('/new?name={{$uuid}}')], b: [get('/other')] });
  return sandboxProject(APP, suites, { SERVICE_URL: rows.url });
}

test('recording again leaves no diff, and after a change the diff is that change', async () => {
  const { work, record, replays, replay } = await shop();
  await record();
  const first = work.everything('reprise/recordings');
  expect(first.match(/a-long-catalogue/g)).toHaveLength(1);
  await record();
  expect(work.everything('reprise/recordings')).toBe(first);

  const changed = { PLAN: 'paid' };
  expect((await replay([], changed)).code).toBe(1);
  expect((await record(['--failed'], changed)).per_suite).toMatchObject([{ suite_name: 'a' }]);
  const changes = diffLines(first, work.everything('reprise/recordings')).filter(
    ({ added, removed }) => added || removed,
  );
  expect(changes.map(({ count }) => count)).toEqual([1, 1]);
  expect(changes[1].value).toBe(changes[0].value.replace('free', 'paid'));
  await replays([], changed);
  expect((await replay([])).code).toBe(1);
});

test("a recording without its start's file is refused by name, and recording again mends it", async () => {
  const { work, record, replay } = await shop();
  await record();
  const [name] = readdirSync(join(work.dir, 'reprise/recordings/_start'));
  work.remove('reprise/recordings/_start');
  expect(await replay()).toMatchObject({ code: 2, stderr: expect.stringContaining(`${name}, which is missing`) });
  await record();
  expect((await replay()).code).toBe(0);
});
