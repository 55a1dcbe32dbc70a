import type { CommandDefinition } from './cli/command.ts';
import { BRANCH_FLAGS } from './cli/flags.ts';

export const closeBranch: CommandDefinition = {
  name: 'close-branch',
  summary: 'end a branch without merging it',
  example: 'close-branch --app shop --branch new-checkout',
  flags: BRANCH_FLAGS,
  async run({ options, session }) {
    const [flows, { outcome }] = await Promise.all([import('../flows/registry/apps.ts'), import('./cli/print.ts')]);
    const branch = await flows.closeBranch(options, session);
    return outcome(branch, `✓ branch closed: ${branch.name} (${branch.branch_id})`);
  },
};
