import type { CommandDefinition } from './cli/command.ts';
import { REQUEST_FLAGS, WRITE_FLAGS } from './cli/flags.ts';

export const generate: CommandDefinition = {
  name: 'generate',
  summary: 'write a suite for each resource of an OpenAPI spec',
  example: 'generate --spec openapi.yaml --base-url http://localhost:8080',
  flags: ['spec', ...WRITE_FLAGS, ...REQUEST_FLAGS],
  async run({ options, session }) {
    const [flows, { generatedAnswer }] = await Promise.all([
      import('../flows/authoring/generate.ts'),
      import('./cli/written.ts'),
    ]);
    return generatedAnswer(await flows.generate(options, session));
  },
};
