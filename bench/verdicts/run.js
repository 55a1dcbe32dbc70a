// Installs what the oracle needs, while the network is at hand, and then runs it where there is none.
import { fileURLToPath } from 'node:url';
import { launch } from '../../scripts/processes/children.js';
import { main } from '../../scripts/processes/main.js';
import { installSystemPackages } from '../../scripts/setup/system-packages.js';
import { install } from '../apps/install.js';
import { offline } from '../apps/offline.js';
import { LANGUAGES } from './languages/index.js';
import { readOptions, USAGE } from './options.js';

const ORACLE = fileURLToPath(new URL('oracle.js', import.meta.url));

await main(async () => {
  const args = process.argv.slice(2);
  const { apps, help } = readOptions(args);
  if (help) return console.log(USAGE);

  const needs = apps.flatMap((app) => [app.systemPackages, LANGUAGES[app.language].systemPackages]);
  await installSystemPackages(Object.assign({}, ...needs));
  for (const app of apps) await install(app);

  const [program, ...rest] = offline([process.execPath, ORACLE, ...args]);
  process.exit((await launch(program, rest, { stdio: 'inherit' }).exited) ?? 1);
});
