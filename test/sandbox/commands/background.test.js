import { expect, test } from 'vitest';
import { appSource, sandboxProject } from '../../support/sandbox.js';
import { serve } from '../../support/server.js';
import { get, suiteFiles } from '../../support/suites.js';

test('a poll and a late clean-up fail no step, and the job that a step leaves must still be done', async () => {
  const jobs = [];
  const queue = await serve(({ method, url }) => {
    if (url === '/jobs' && method === 'POST') jobs.push({ to: 'ada' });
    return url.startsWith('/jobs?') ? jobs.splice(0) : {};
  });
  const app = appSource(
    `{ '/order': async () => { await call('POST', '/jobs', {}); await sleep(Number(env.STEP_MS ?? 900)) } }`,
    `let round = 0;
    setTimeout(() => call('DELETE', '/carts').then(({ error }) => error && process.exit(1)), 3000);
    setInterval(async () => {
      for (const job of await call('GET', '/jobs?round=' + round++ + '&at=' + Date.now()))
        if (!env.BUG) await call('POST', '/mail', job);
    }, 400)`,
  );
  const { record, replays, replay } = await sandboxProject(app, suiteFiles({ a: [get('/order')] }), {
    SERVICE_URL: queue.url,
  });
  expect((await record()).blind_spots).toEqual([]);
  await replays([], { STEP_MS: '0' });
  expect((await replays([], { STEP_MS: '3500' })).background).toEqual([{ rule: '', calls: expect.any(Number) }]);
  expect(await replay([], { BUG: '1' })).toMatchObject({ code: 1, stdout: expect.stringMatching(/not made.*\/mail/s) });
});

test('where Reprise cannot tell, the failure prints a rule that works when pasted, and is counted', async () => {
  const app = appSource(
    `{ '/a': async () => { await call('PUT', '/row', { ttl: Number(env.TTL ?? 172800000) }); await sleep(300) } }`,
    `if (env.LATE) routes['/a'] = ((own) => () => call('DELETE', '/carts/' + uuid()).then(own))(routes['/a'])`,
  );
  const { work, record, replays, replay } = await sandboxProject(app, suiteFiles({ a: [get('/a')] }));
  await record();
  const pasted = async (env, key) =>
    new RegExp(`^${key}: .*`, 'm').exec((await replay(['--json'], env)).json.failed_steps[0].advice)[0];

  work.write('reprise/config.yaml', await pasted({ LATE: '1' }, 'background'));
  expect((await replays([], { LATE: '1' })).background).toMatchObject([
    { rule: expect.stringContaining('/carts/*'), calls: 1 },
  ]);

  const noise = JSON.parse((await pasted({ TTL: '172799999' }, 'noise')).slice('noise: '.length));
  for (const [path, suite] of Object.entries(suiteFiles({ a: [get('/a', 200, { noise })] }))) work.write(path, suite);
  await replays([], { TTL: '172799999' });
});
