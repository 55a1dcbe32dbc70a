import type { CommandDefinition } from './cli/command.ts';
import { BRANCH_FLAGS } from './cli/flags.ts';

export const mergeBranch: CommandDefinition = {
  name: 'merge-branch',
  summary: 'apply the changes of a branch to main, all or none',
  example: 'merge-branch --app shop --branch new-checkout',
  flags: [...BRANCH_FLAGS, 'keep'],
  async run({ options, session }) {
    const [flows, { outcome }] = await Promise.all([import('../flows/registry/apps.ts'), import('./cli/print.ts')]);
    const merge = await flows.mergeBranch(options, session);
    const changes = merge.changes.map(({ change, name, suite_id }) => `  ${change} ${name} (${suite_id})`);
    return outcome(merge, `✓ branch merged: ${merge.name} (${merge.branch_id})`, ...changes);
  },
};
