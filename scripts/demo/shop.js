import { join } from 'node:path';
import { freePorts } from '../processes/free-ports.js';
import { startService } from '../processes/service.js';
import { ROOT } from '../root.js';

export const SHOP_DIR = join(ROOT, 'examples/shop');

/**
 * Picks the addresses of the shop and its services, and starts nothing: the two start and stop apart from each other.
 * `env` is all that either needs.
 */
export async function shopSettings() {
  const [port, databasePort, paymentsPort] = await freePorts(3);
  return {
    url: `http://127.0.0.1:${port}`,
    env: {
      HOST: '127.0.0.1',
      PORT: String(port),
      DATABASE_PORT: String(databasePort),
      DATABASE_URL: `postgres://postgres@127.0.0.1:${databasePort}/postgres`,
      DATABASE_POOL_SIZE: '1',
      PGSSLMODE: 'disable',
      PAYMENTS_PORT: String(paymentsPort),
      PAYMENTS_URL: `http://127.0.0.1:${paymentsPort}`,
    },
  };
}

export function startShopServices({ env }) {
  return startService({
    name: "The shop's database and payments service",
    args: [join(SHOP_DIR, 'services/start.js')],
    env,
    readyUrl: `${env.PAYMENTS_URL}/health`,
  });
}

export function startShopApp({ url, env }) {
  return startService({ name: 'The shop', args: [join(SHOP_DIR, 'app/server.js')], env, readyUrl: `${url}/health` });
}
