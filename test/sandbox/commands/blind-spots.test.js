import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { appSource, sandboxProject } from '../../support/sandbox.js';
import { get, suiteFiles } from '../../support/suites.js';

/** Each start of this app has a longer list and another mood, which nothing explains. */
const APP = appSource(
  `{ '/feed': async (query, res) => {
    await call('PUT', '/log', { id: uuid(), mood: state.mood, level: env.BUG ?? 'info' });
    res.setHeader('x-mood', state.mood);
    return { id: uuid(), at: new Date(), tips: Array(state.starts).fill('<b>'), total: 3 };
  } }`,
  `const fs = await import('node:fs'); fs.appendFileSync('starts', '.');
  state.starts = fs.statSync('starts').size; state.mood = ['calm', 'eager', 'tired'][state.starts % 3]`,
);
const PATHS = ['call:body.mood in PUT http://localhost', 'header:x-mood', '$.tips'];
const suite = (noise) => suiteFiles({ news: [get('/feed', 200, { name: 'read the feed', noise })] });

test('a blind spot is listed when it is recorded, in the recording, and in every report', async () => {
  const { work, run, replay, replays } = await sandboxProject(APP, suite([]));
  const recorded = await run(['record', 'sandbox']);
  expect(recorded).toMatchObject({ code: 0, stdout: expect.stringMatching(/3 blind spots.*read the feed: \$\.tips/s) });
  expect(work.read('reprise/recordings/news/recording.yaml')).toMatch(/^blind_spots:\n.*path: \$\.tips/ms);

  const { blind_spots, test_run_id } = await replays();
  expect(blind_spots).toMatchObject(PATHS.map((path) => ({ suite_name: 'news', step_name: 'read the feed', path })));
  for (const file of ['report.html', 'junit.xml'])
    expect(work.read(`reprise/reports/${test_run_id}/${file}`), file).toMatch(/blind spot.*\$\.tips/is);
  expect((await replay([], { BUG: 'debug' })).code).toBe(1);
  expect((await replay(['--strict'])).code).toBe(1);
});

test("--strict refuses to record a blind spot, unless the step's noise names it", async () => {
  const { work, run, record, replays } = await sandboxProject(APP, suite(PATHS.slice(1)));
  const { code, json } = await run(['record', 'sandbox', '--strict', '--json']);
  expect(code).toBe(1);
  expect(json.failed_steps).toMatchObject([{ assertion_failures: [{ type: 'blind_spot', key: PATHS[0] }] }]);
  expect(existsSync(join(work.dir, 'reprise/recordings'))).toBe(false);

  for (const [path, content] of Object.entries(suite(PATHS))) work.write(path, content);
  await record(['--strict']);
  expect((await replays(['--strict'])).blind_spots).toMatchObject(PATHS.map((path) => ({ path, named: true })));
});
