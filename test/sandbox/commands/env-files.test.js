import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { appSource, sandboxProject } from '../../support/sandbox.js';
import { get, suiteFiles } from '../../support/suites.js';

const KEY = 'q7Lm2Xv9Tb4Kd8Rw1Zc6';
const APP = appSource(
  `{ '/send': async () => {
    await call('POST', '/bot' + env.CHAT_TOKEN + (env.VERB ?? '/send'), { id: uuid(), with: env.CHAT_TOKEN });
    return { sent: true, smtp: { password: 'hunter-22' } };
  } }`,
  `try { process.loadEnvFile(); } catch {}
  if (env.CRASH) throw new Error('bad key ' + env.CHAT_TOKEN)`,
);

test('a key from .env reaches no recording and no output, and replay needs no .env', async () => {
  const files = { ...suiteFiles({ a: [get('/send')] }), '.env': `CHAT_TOKEN=${KEY}\n` };
  const { work, run, replay, replays } = await sandboxProject(APP, files);
  const recorded = await run(['record', 'sandbox']);
  expect(recorded.code).toBe(0);
  expect(recorded.stderr).toContain('the response: $.body.smtp.password (a credential)');

  const crashed = await replay([], { CRASH: '1' });
  expect(crashed.stdout + crashed.stderr).toContain('bad key ***');
  expect(work.everything('reprise')).not.toContain(KEY);

  rmSync(join(work.dir, '.env'));
  expect((await replays([], { CHAT_TOKEN: 'dummy' })).blind_spots).toEqual([]);
  expect((await replays()).blind_spots).toHaveLength(2);
  expect((await replay([], { VERB: '/delete' })).code).toBe(1);
});
