import { node } from '../processes/run.js';
import { BIN } from '../root.js';
import { plantRegression, RIGHT, WRONG } from './regression.js';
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
    title: 'Record what the shop says to them',
    run: ({ settings }) => reprise(['record', 'sandbox', ...start(settings)], settings),
  },
  {
    title: 'Stop Postgres and the payments service, and replay without them',
    async run({ services, settings }) {
      await services.stop();
      await reprise(['test', 'sandbox', ...start(settings)], settings);
    },
  },
  {
    title: `Plant a bug in a copy of the shop ("${RIGHT}" becomes "${WRONG}"), and replay`,
    async run({ settings }) {
      await reprise(
        ['test', 'sandbox', '--suite', 'orders', ...start(settings), '--app-dir', plantRegression()],
        settings,
        1,
      );
      console.log('\nThe bug was caught, with no database running. The demo is over.');
    },
  },
];

function start({ url }) {
  return ['-c', 'node app/server.js', '--app-url', url];
}

function reprise(args, { env }, expectedCode = 0) {
  console.log(`$ reprise ${args.map((word) => (word.includes(' ') ? `"${word}"` : word)).join(' ')}\n`);
  return node([BIN, ...args], { cwd: SHOP_DIR, env: { ...process.env, ...env }, expectedCode });
}
