import type { CommandDefinition } from './cli/command.ts';
import { STORE_FLAGS } from './cli/flags.ts';

export const updateTestSuite: CommandDefinition = {
  name: 'update-test-suite',
  summary: 'check an edited suite, run it twice, and store it',
  example: 'update-test-suite --suite-id ID --branch-id ID --file suite.json --base-url http://localhost:8080',
  flags: ['suiteId', ...STORE_FLAGS],
  async run({ options, session }) {
    const [flows, stored] = await Promise.all([import('../flows/registry/store.ts'), import('./cli/stored.ts')]);
    return stored.storedAnswer('updated', await flows.updateSuite(await stored.withInput(options, session), session));
  },
};
