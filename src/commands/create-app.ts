import type { CommandDefinition } from './cli/command.ts';
import { SERVER_FLAGS } from './cli/flags.ts';

export const createApp: CommandDefinition = {
  name: 'create-app',
  args: '<name>',
  summary: 'find or create an app',
  example: 'create-app shop',
  flags: SERVER_FLAGS,
  async run({ args: [name = ''], options, session }) {
    const [flows, { outcome }] = await Promise.all([import('../flows/registry/apps.ts'), import('./cli/print.ts')]);
    const app = await flows.createApp(name, options, session);
    return outcome(app, `✓ app ${app.created ? 'created' : 'found'}: ${app.name} (${app.app_id})`);
  },
};
