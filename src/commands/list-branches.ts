import type { CommandDefinition } from './cli/command.ts';
import { APP_FLAGS } from './cli/flags.ts';

export const listBranches: CommandDefinition = {
  name: 'list-branches',
  summary: 'list the branches of an app',
  example: 'list-branches --app shop',
  flags: APP_FLAGS,
  async run({ options, session }) {
    const [flows, { listing }] = await Promise.all([import('../flows/registry/apps.ts'), import('./cli/print.ts')]);
    return listing(await flows.listBranches(options, session), 'No branches.', {
      BRANCH: (branch) => branch.name,
      STATUS: (branch) => branch.status,
      ID: (branch) => branch.branch_id,
    });
  },
};
