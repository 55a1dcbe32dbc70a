import { printableLine, shellQuote } from '../system/terminal.ts';
import type { CommandDefinition } from './cli/command.ts';

export const testGenInit: CommandDefinition = {
  name: 'test-gen init',
  summary: 'write a first suite, a config file and a schema for editors',
  example: 'test-gen init --dir api-tests',
  flags: ['dir'],
  async run({ options }) {
    const { initProject } = await import('../flows/init.ts');
    const result = initProject(options.dir);
    const lines = [
      ...result.created.map((path) => `✓ wrote ${path}`),
      ...result.kept.map((path) => `- kept ${path}, which was there`),
      '',
      `Start your app, then run the suites: reprise test-suite ${shellQuote(result.test_dir)} --base-url http://localhost:8080`,
    ];
    return { json: () => result, text: () => `${lines.map(printableLine).join('\n')}\n` };
  },
};
