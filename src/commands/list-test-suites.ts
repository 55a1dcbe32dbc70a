import type { CommandDefinition } from './cli/command.ts';
import { TARGET_FLAGS } from './cli/flags.ts';

export const listTestSuites: CommandDefinition = {
  name: 'list-test-suites',
  summary: 'list the suites that a branch sees',
  example: 'list-test-suites --app shop --branch main',
  flags: [...TARGET_FLAGS, 'label'],
  async run({ options, session }) {
    const [flows, { listing }] = await Promise.all([import('../flows/registry/suites.ts'), import('./cli/print.ts')]);
    return listing(await flows.listSuites(options, session), 'No suites.', {
      SUITE: (suite) => suite.name,
      STEPS: (suite) => String(suite.total_steps),
      LABELS: (suite) => suite.labels.join(', '),
      LINKED: (suite) => (suite.linked ? 'yes' : 'no'),
      ID: (suite) => suite.suite_id,
    });
  },
};
