// npm runs this after `npm ci`, before `npm pack`, and in the clone that it makes to install from git.
import { main } from './processes/main.js';
import { undoLinkToTemporaryClone } from './setup/global-git-install.js';
import { installAndBuild } from './setup/project.js';

await main(async () => {
  await installAndBuild();
  undoLinkToTemporaryClone();
});
