import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { ROOT } from '../../support/cli.js';
import { startMariaDb } from '../../support/mariadb.js';
import { startPostgres } from '../../support/postgres.js';
import { appSource, sandboxProject } from '../../support/sandbox.js';
import { get, suiteFiles } from '../../support/suites.js';

const APP = appSource(
  `{ '/key': async () => {
    const key = Buffer.concat([Buffer.from([255]), Buffer.from(env.SIGNING_KEY)]);
    const { rows } = await postgres.query('SELECT $1::bytea AS k', [key]);
    const [found] = await maria.query('SELECT CAST(? AS BINARY) AS k', [key]);
    const [prepared] = await maria.execute('SELECT CAST(? AS BINARY) AS k', [key]);
    return { same: [rows, found, prepared].map(([{ k }]) => key.equals(k)) };
  } }`,
  `const require = (await import('node:module')).createRequire(${JSON.stringify(join(ROOT, 'package.json'))});
  const postgres = new (require('pg').Pool)({ connectionString: env.POSTGRES_URL });
  const maria = require('mysql2/promise').createPool(env.MYSQL_URL)`,
);

test('a key in a binary column reaches no recording, and takes its new value in replay', async () => {
  const [postgres, maria] = [await startPostgres(), await startMariaDb()];
  onTestFinished(() => Promise.all([postgres.stop(), maria.stop()]));
  const steps = [get('/key', 200, { assert: [{ key: 'same', expected: [true, true, true] }] })];
  const env = { POSTGRES_URL: postgres.url, MYSQL_URL: maria.url };
  const { work, record, replays } = await sandboxProject(APP, suiteFiles({ a: steps }), env);

  await record([], { SIGNING_KEY: 'hush-signing-1' });
  await replays([], { SIGNING_KEY: 'hush-signing-22' });
  const recording = work.read('reprise/recordings/a/recording.yaml');
  expect(recording).not.toMatch(new RegExp(`hush|${Buffer.from('hush').toString('hex')}|noise`, 'i'));
  expect(work.everything('reprise/reports')).not.toMatch(
    new RegExp(`hush|${Buffer.from('hush').toString('hex')}`, 'i'),
  );
});
