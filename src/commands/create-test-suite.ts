import type { CommandDefinition } from './cli/command.ts';
import { STORE_FLAGS } from './cli/flags.ts';

export const createTestSuite: CommandDefinition = {
  name: 'create-test-suite',
  summary: 'check a suite, run it twice, and store it',
  example: 'create-test-suite --file orders.yaml --base-url http://localhost:8080 --create-branch new-checkout',
  flags: STORE_FLAGS,
  async run({ options, session }) {
    const [flows, stored] = await Promise.all([import('../flows/registry/store.ts'), import('./cli/stored.ts')]);
    return stored.storedAnswer('created', await flows.createSuite(await stored.withInput(options, session), session));
  },
};
