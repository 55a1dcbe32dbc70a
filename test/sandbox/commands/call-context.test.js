import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { ROOT } from '../../support/cli.js';
import { startPostgres } from '../../support/postgres.js';
import { appSource, sandboxProject } from '../../support/sandbox.js';
import { get, suiteFiles } from '../../support/suites.js';

const POOL = `
const { default: pg } = await import(${JSON.stringify(join(ROOT, 'node_modules/pg/lib/index.js'))});
const pool = new pg.Pool({ connectionString: env.DATABASE_URL, max: 1 });
pool.on('connect', (client) => env.BUG === 'no-hook' || client.query('SET search_path TO public'));
`;
const ROUTES = `{
  '/accounts': async (query) => {
    const tenant = query.get('tenant');
    if (env.BUG !== 'no-' + tenant) await pool.query("SELECT set_config('app.tenant', $1, false)", [tenant]);
    return (await pool.query('SELECT count(*) FROM accounts')).rows;
  },
  '/prices': async () => (await pool.query('SELECT count(*) FROM prices')).rows,
}`;

test('what one request leaves on a pooled connection fails no other, and a dropped SET fails its own', async () => {
  const db = await startPostgres();
  onTestFinished(db.stop);
  await db.query('CREATE TABLE accounts (a int); CREATE TABLE prices (a int)');
  const suites = suiteFiles({
    a: [get('/accounts?tenant=north', 200), get('/accounts?tenant=south', 200)],
    b: [get('/prices', 200)],
    c: [get('/accounts?tenant=west', 200)],
  });
  const shop = await sandboxProject(appSource(ROUTES, POOL), suites, { DATABASE_URL: db.url });
  const report = await shop.record();
  expect(report.blind_spots ?? []).toEqual([]);
  await db.stop();

  await shop.replays();
  // Suite b was recorded with the tenant that a had left. Without a, its connection is new.
  await shop.replays(['--suite', 'b']);
  for (const [BUG, difference] of [
    ['no-south', /app\.tenant.*recorded "south", now "north"/],
    ['no-hook', /search_path.*recorded "public", now \(missing\)/],
  ]) {
    const { code, stdout } = await shop.replay([], { BUG });
    expect([code, stdout]).toEqual([1, expect.stringMatching(difference)]);
  }
});

test('keys in headers of any name reach no recording, and new ids in headers replay', async () => {
  const keys = {
    'x-vendor-token': 'Tt55aB19cc02XyZq8841',
    'x-service-key': 'ab12cd34ef',
    'x-master-key': 'Zm9v+YmFy/k3Jd82hFq0Z==',
  };
  const headers = `{ ...${JSON.stringify(keys)}, 'idempotency-key': uuid(), origin: 'http://' + req.headers.host, 'x-acl': env.ACL }`;
  const source = appSource(`{ '/a': (_query, _res, req) => call('PUT', '/a', {}, ${headers}) }`);
  const shop = await sandboxProject(source, suiteFiles({ a: [get('/a', 200)] }), { ACL: 'private' });
  await shop.record();
  const recording = readFileSync(join(shop.work.dir, 'reprise/recordings/a/recording.yaml'), 'utf8');
  for (const [name, key] of Object.entries(keys)) {
    expect(recording).toContain(name);
    expect(recording).not.toContain(key);
  }
  await shop.replays();
  expect((await shop.replay([], { ACL: 'public-read' })).stdout).toContain('recorded "private", now "public-read"');
});
