import type { CommandDefinition } from './cli/command.ts';
import { TARGET_FLAGS } from './cli/flags.ts';

export const deleteTestSuite: CommandDefinition = {
  name: 'delete-test-suite',
  summary: 'delete a suite on a branch',
  example: 'delete-test-suite --suite-id ID --branch-id ID',
  flags: ['suiteId', ...TARGET_FLAGS],
  async run({ options, session }) {
    const [flows, { outcome }] = await Promise.all([import('../flows/registry/suites.ts'), import('./cli/print.ts')]);
    const { suite, branch } = await flows.deleteSuite(options, session);
    return outcome(
      { deleted: true },
      `✓ suite deleted: ${suite.name} (${suite.suite_id}), on the branch ${branch.name}`,
    );
  },
};
