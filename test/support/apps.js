// Real apps for tests. Each starter resolves to `{ url, stop }`; hand `stop` to afterAll or onTestFinished.
import { spawnSync } from 'node:child_process';
import { copyFileSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { shopSettings, startShopApp, startShopServices } from '../../scripts/demo/shop.js';
import { startService } from '../../scripts/processes/service.js';
import { installMoto, MOTO_PYTHON } from '../../scripts/setup/moto.js';
import { ROOT } from './cli.js';
import { freePort } from './server.js';

export { shopSettings, startShopApp, startShopServices };

/** The example shop, with an empty database and its payments service. */
export async function startShop() {
  const settings = await shopSettings();
  const services = await startShopServices(settings);
  const app = await startShopApp(settings).catch(async (error) => {
    await services.stop();
    throw error;
  });
  return { ...settings, stop: () => app.stop().then(services.stop) };
}

/** json-server on a copy of `database`, because it writes every change back to its file. */
export async function startJsonServer(database = join(ROOT, 'examples/json-server/db.json')) {
  const dir = mkdtempSync(join(tmpdir(), 'reprise-json-server-'));
  const copy = join(dir, 'db.json');
  copyFileSync(database, copy);

  const port = await freePort();
  const url = `http://127.0.0.1:${port}`;
  const bin = join(ROOT, 'node_modules/json-server/lib/cli/bin.js');
  const args = [bin, copy, '--host', '127.0.0.1', '--port', String(port)];
  const server = await startService({ name: 'json-server', args, readyUrl: `${url}/db` });
  return { url, stop: () => server.stop().then(() => rmSync(dir, { recursive: true, force: true })) };
}

export async function startHttpbin() {
  // The python3 on PATH is often another than the one that Debian's packages install for.
  const command = ['/usr/bin/python3', 'python3'].find(
    (python) => spawnSync(python, ['-c', 'import httpbin']).status === 0,
  );
  if (!command) throw new Error('No Python here can import httpbin. Install python3-httpbin, or pip install httpbin.');

  const port = await freePort();
  const url = `http://127.0.0.1:${port}`;
  const args = ['-m', 'httpbin.core', '--host', '127.0.0.1', '--port', String(port)];
  const { stop } = await startService({ name: 'httpbin', command, args, readyUrl: `${url}/get` });
  return { url, stop };
}

/** It takes three requests without a signature, with which a user and a key can be made, and checks every later one. */
export async function startMoto() {
  await installMoto();
  const port = await freePort();
  const url = `http://127.0.0.1:${port}`;
  const args = ['-m', 'moto.server', '--host', '127.0.0.1', '--port', String(port)];
  const env = { INITIAL_NO_AUTH_ACTION_COUNT: '3', AWS_EC2_METADATA_DISABLED: 'true' };
  const { stop } = await startService({ name: 'moto', command: MOTO_PYTHON, args, env, readyUrl: `${url}/moto-api/` });
  return { url, stop };
}
