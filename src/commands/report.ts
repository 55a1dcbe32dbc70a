import type { CommandDefinition } from './cli/command.ts';

export const report: CommandDefinition = {
  name: 'report',
  args: '[run-id]',
  summary: 'show a run; the newest by default',
  example: 'report --kind test_suite_run --json',
  flags: ['kind', 'output', 'verbose'],
  async run({ args, options }) {
    const [{ findRun }, { runAnswer }] = await Promise.all([import('../flows/reports.ts'), import('./cli/answers.ts')]);
    // Reading a report succeeds whatever it says.
    return { ...runAnswer(findRun(args[0], options), options.verbose), outcome: 'ok' };
  },
};
