import type { CommandDefinition } from './cli/command.ts';
import { BRANCH_FLAGS } from './cli/flags.ts';

export const history: CommandDefinition = {
  name: 'history',
  summary: 'list the writes to an app, the newest first',
  example: 'history --app shop',
  flags: [...BRANCH_FLAGS, 'suiteId'],
  async run({ options, session }) {
    const [flows, { listing }] = await Promise.all([import('../flows/registry/apps.ts'), import('./cli/print.ts')]);
    return listing(await flows.history(options, session), 'No events.', {
      WHEN: (event) => event.at,
      WHAT: (event) => event.action,
      BRANCH: (event) => event.branch_name,
      SUITE: (event) => event.suite_name ?? '',
      DETAIL: (event) => event.detail,
    });
  },
};
