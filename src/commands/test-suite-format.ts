import type { CommandDefinition } from './cli/command.ts';

export const testSuiteFormat: CommandDefinition = {
  name: 'test-suite-format',
  summary: 'print an annotated suite; with --json, the JSON Schema',
  example: 'test-suite-format > reprise/tests/users.yaml',
  flags: [],
  async run() {
    const [{ SUITE_SCHEMA }, { SUITE_SKELETON }] = await Promise.all([
      import('../suite/schema.ts'),
      import('../suite/skeleton.ts'),
    ]);
    return { json: () => SUITE_SCHEMA, text: () => SUITE_SKELETON };
  },
};
