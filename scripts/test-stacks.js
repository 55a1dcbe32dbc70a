// Records each app of test/sandbox/stacks several times, and replays each recording several times.
import { main } from './processes/main.js';
import { node } from './processes/run.js';
import { installAndBuild } from './setup/project.js';
import { installSystemPackages } from './setup/system-packages.js';

const [RECORDINGS, REPLAYS] = [5, 10];

await main(async () => {
  await installSystemPackages();
  await installAndBuild();
  process.env.REPRISE_TEST_REPEATS = String(REPLAYS);
  const only = ['test/sandbox/stacks', '--testNamePattern', String.raw`replay \d+ is green`];
  for (let round = 1; round <= RECORDINGS; round++) {
    console.log(`Recording ${round} of ${RECORDINGS}`);
    await node(['node_modules/vitest/vitest.mjs', 'run', ...only, ...process.argv.slice(2)]);
  }
});
