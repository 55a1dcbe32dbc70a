import type { CommandDefinition } from './cli/command.ts';
import { SERVER_FLAGS } from './cli/flags.ts';

export const listApps: CommandDefinition = {
  name: 'list-apps',
  summary: 'list apps',
  example: 'list-apps --query shop',
  flags: ['query', ...SERVER_FLAGS],
  async run({ options, session }) {
    const [flows, { listing }] = await Promise.all([import('../flows/registry/apps.ts'), import('./cli/print.ts')]);
    return listing(await flows.listApps(options, session), 'No apps.', {
      APP: (app) => app.name,
      ID: (app) => app.app_id,
    });
  },
};
