// The Docker Compose tests start an engine of their own, which needs root and changes the network. So they run in a
// network and a mount namespace that end with them.
import { readlinkSync } from 'node:fs';
import { main } from './processes/main.js';
import { run } from './processes/run.js';
import { installAndBuild } from './setup/project.js';
import { installSystemPackages } from './setup/system-packages.js';

await main(async () => {
  if (process.getuid() !== 0) throw new Error('These tests start a Docker engine, so they need root.');
  await installSystemPackages({ 'docker.io': 'the engine', 'docker-compose': 'Compose' });
  await installAndBuild();
  // The tests check that they are in neither of these.
  process.env.OUTER_NAMESPACES = ['net', 'mnt'].map((kind) => readlinkSync(`/proc/self/ns/${kind}`)).join();
  await run('unshare', [
    '--net',
    '--mount',
    process.execPath,
    'node_modules/vitest/vitest.mjs',
    'run',
    '--mode',
    'compose',
  ]);
});
