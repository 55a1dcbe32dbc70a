import type { CommandDefinition } from './cli/command.ts';
import { REQUEST_FLAGS, SELECT_FLAGS } from './cli/flags.ts';

export const prove: CommandDefinition = {
  name: 'prove',
  args: '[paths...]',
  summary: 'alter each response, and show which changes the suites would miss',
  example: 'prove --base-url http://localhost:8080 --min-score 80',
  flags: ['minScore', ...REQUEST_FLAGS, ...SELECT_FLAGS],
  async run({ args, options, session }) {
    const [{ proveSuites }, { renderProof }] = await Promise.all([
      import('../flows/authoring/prove.ts'),
      import('./cli/proof.ts'),
    ]);
    const proof = await proveSuites(args, options, session);
    return { outcome: proof.ok ? 'ok' : 'verdict', json: () => proof, text: (paint) => renderProof(proof, paint) };
  },
};
