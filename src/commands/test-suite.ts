import type { CommandDefinition } from './cli/command.ts';
import { RUN_FLAGS, TARGET_FLAGS } from './cli/flags.ts';

export const runFrom =
  (source: 'files' | 'either'): CommandDefinition['run'] =>
  async ({ args, options, session }) => {
    const [{ runLive }, { runAnswer }] = await Promise.all([import('../flows/run.ts'), import('./cli/answers.ts')]);
    return runAnswer(await runLive(source, args, options, session), options.verbose);
  };

export const testSuite: CommandDefinition = {
  name: 'test-suite',
  args: '[paths...]',
  summary: 'run suites against a live app: files, or those of an app or branch',
  example: 'test-suite reprise/tests/orders.yaml --base-url http://localhost:8080',
  flags: [...RUN_FLAGS, 'watch', ...TARGET_FLAGS, 'suiteId', 'sync'],
  run: runFrom('either'),
};
