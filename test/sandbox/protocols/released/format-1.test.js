import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { project, ROOT } from '../../../support/cli.js';
import { freePort } from '../../../support/server.js';

const fixture = (name) => readFileSync(join(import.meta.dirname, name));

/** Replay answers in the place of these services, so nothing is sent to their ports. */
const SERVICES = {
  POSTGRES_URL: 'postgres://shop_owner:another-password@127.0.0.1:29017/postgres',
  MYSQL_URL: 'mysql://shop_owner:another-password@127.0.0.1:21470/shop',
  SERVICE_URL: 'http://127.0.0.1:34119',
};

test('a recording of format 1 replays with the effects and the tolerance that it was made with', async () => {
  const work = project({
    'app.cjs': fixture('app.cjs'),
    'reprise/tests/work.yaml': fixture('suite.yaml'),
    'reprise/recordings/work/recording.yaml': fixture('recording.yaml'),
  });
  const replay = async (more) => {
    const PORT = await freePort();
    const env = { ...SERVICES, PORT, NODE_PATH: join(ROOT, 'node_modules'), ...more };
    return work.run(['test', 'sandbox', '-c', 'node app.cjs', '--app-url', `http://127.0.0.1:${PORT}`], { env });
  };

  const { code, stdout } = await replay({ HEADERS: '{"x-tenant":"south","authorization":"Bearer added"}' });
  expect(code, stdout).toBe(0);
  expect((await replay({ ORDER: '{"changed":true}' })).code).toBe(1);
});
