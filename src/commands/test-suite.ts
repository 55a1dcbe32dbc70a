import type { CommandDefinition } from './cli/command.ts';
import { RUN_FLAGS } from './cli/flags.ts';

export const testSuite: CommandDefinition = {
  name: 'test-suite',
  args: '[paths...]',
  summary: 'run suites against a live app',
  example: 'test-suite reprise/tests/orders.yaml --base-url http://localhost:8080',
  flags: RUN_FLAGS,
  async run({ args, options, session }) {
    const [{ runFiles }, { runAnswer }] = await Promise.all([import('../flows/run.ts'), import('./cli/answers.ts')]);
    return runAnswer(await runFiles(args, options, session), options.verbose);
  },
};
