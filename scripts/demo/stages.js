import { node } from '../processes/run.js';
import { BIN } from '../root.js';
import { SHOP_DIR, startShopApp, startShopServices } from './shop.js';

/** The demo, in order. Stages share one object: `settings`, and what earlier stages left running. */
export const STAGES = [
  {
    title: "Start the shop's Postgres and its payments service",
    async run(demo) {
      demo.services = await startShopServices(demo.settings);
      console.log(`${demo.settings.env.DATABASE_URL}\n${demo.settings.env.PAYMENTS_URL}`);
    },
  },
  {
    title: 'Start the shop and run the suites in examples/shop/reprise/tests',
    async run({ settings }) {
      const shop = await startShopApp(settings);
      await reprise(['test-suite', '--base-url', settings.url], settings);
      await shop.stop();
    },
  },
  {
    title: 'Stop Postgres and the payments service',
    run: (demo) => demo.services.stop(),
  },
];

function reprise(args, { env }) {
  console.log(`$ reprise ${args.join(' ')}\n`);
  return node([BIN, ...args], { cwd: SHOP_DIR, env: { ...process.env, ...env } });
}
