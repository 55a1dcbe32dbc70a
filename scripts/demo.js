import { playDemo } from './demo/play.js';
import { main } from './processes/main.js';
import { installAndBuild } from './setup/project.js';

await main(async () => {
  await installAndBuild();
  await playDemo();
});
