import type { CommandDefinition } from './cli/command.ts';
import { BRANCH_FLAGS } from './cli/flags.ts';

export const report: CommandDefinition = {
  name: 'report',
  args: '[run-id]',
  summary: 'show a run; the newest by default',
  example: 'report --kind test_suite_run --json',
  flags: ['kind', 'output', 'verbose', ...BRANCH_FLAGS],
  async run({ args, options, session }) {
    const [{ findRun }, { runAnswer }] = await Promise.all([import('../flows/reports.ts'), import('./cli/answers.ts')]);
    // Reading a report succeeds whatever it says.
    return { ...runAnswer(await findRun(args[0], options, session), options.verbose), outcome: 'ok' };
  },
};
