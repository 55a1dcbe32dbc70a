import type { CommandDefinition } from './cli/command.ts';
import { SERVER_FLAGS } from './cli/flags.ts';
import type { CommandList } from './cli/parse.ts';

export const mcp = (commands: () => CommandList): CommandDefinition => ({
  name: 'mcp',
  summary: 'serve these commands to an agent, as MCP tools on stdio',
  example: 'mcp',
  flags: SERVER_FLAGS,
  async run({ flags, session }) {
    const [{ serveMcp }, { quietRunner }, { SILENCE }] = await Promise.all([
      import('../mcp/server.ts'),
      import('./cli/quiet.ts'),
      import('./cli/print.ts'),
    ]);
    await serveMcp(quietRunner(commands(), flags), session.signal);
    return SILENCE;
  },
});
