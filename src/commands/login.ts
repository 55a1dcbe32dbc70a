import type { CommandDefinition } from './cli/command.ts';
import { SERVER_FLAGS } from './cli/flags.ts';

export const login: CommandDefinition = {
  name: 'login',
  summary: 'keep a key for a server, and use that server from now on',
  example: 'login --server https://reprise.example.com',
  flags: SERVER_FLAGS,
  async run({ options, session }) {
    const [{ logIn }, { outcome }] = await Promise.all([
      import('../flows/registry/login.ts'),
      import('./cli/print.ts'),
    ]);
    const result = await logIn(options, session, () => session.readInput('API key: '));
    return outcome(
      result,
      `✓ logged in to ${result.server} as "${result.name}" (${result.scope}); the key is in ${result.file}`,
    );
  },
};
