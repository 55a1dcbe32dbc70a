import type { CommandDefinition } from './cli/command.ts';
import { APP_FLAGS } from './cli/flags.ts';

export const createBranch: CommandDefinition = {
  name: 'create-branch',
  summary: 'find or create a branch',
  example: 'create-branch --app shop --name new-checkout',
  flags: [...APP_FLAGS, 'name'],
  async run({ options, session }) {
    const [flows, { outcome }] = await Promise.all([import('../flows/registry/apps.ts'), import('./cli/print.ts')]);
    const branch = await flows.createBranch(options, session);
    return outcome(branch, `✓ branch ${branch.created ? 'created' : 'found'}: ${branch.name} (${branch.branch_id})`);
  },
};
