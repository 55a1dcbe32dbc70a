import type { CommandDefinition } from './cli/command.ts';
import { TARGET_FLAGS } from './cli/flags.ts';

export const getTestSuite: CommandDefinition = {
  name: 'get-test-suite',
  summary: 'print a stored suite, ready to be edited and updated',
  example: 'get-test-suite --suite-id ID --branch-id ID --json > suite.json',
  flags: ['suiteId', ...TARGET_FLAGS],
  async run({ options, session }) {
    const [flows, { toYaml }] = await Promise.all([import('../flows/registry/suites.ts'), import('../suite/yaml.ts')]);
    const { suite, url } = await flows.getSuite(options, session, { withPage: !options.json });
    return { json: () => suite, text: () => (url ? `# View: ${url}\n` : '') + toYaml(suite) };
  },
};
