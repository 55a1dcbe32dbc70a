import type { CommandDefinition } from './cli/command.ts';

export const logout: CommandDefinition = {
  name: 'logout',
  summary: 'forget the key for a server',
  example: 'logout',
  flags: ['server'],
  async run({ options }) {
    const [{ logOut }, { outcome }] = await Promise.all([
      import('../flows/registry/login.ts'),
      import('./cli/print.ts'),
    ]);
    const result = logOut(options);
    return outcome(result, result.logged_out ? `✓ logged out of ${result.server}` : 'There was no key to forget.');
  },
};
