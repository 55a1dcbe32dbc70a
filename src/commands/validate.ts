import type { CommandDefinition } from './cli/command.ts';
import { REQUEST_FLAGS } from './cli/flags.ts';

export const validate: CommandDefinition = {
  name: 'validate',
  args: '[paths...]',
  summary: 'check suites against the rules; with a URL, run each twice too',
  example: 'validate reprise/tests/orders.yaml --base-url http://localhost:8080 --fill-responses',
  flags: ['fillResponses', 'testDir', 'suite', 'label', 'strict', ...REQUEST_FLAGS],
  async run({ args, options, session }) {
    const [{ validateFiles }, { outcome }] = await Promise.all([
      import('../flows/validate.ts'),
      import('./cli/print.ts'),
    ]);
    const { suites, live, filled } = await validateFiles(args, options, session);
    const suite_id = (suites.length === 1 ? suites[0]?.id : undefined) ?? null;
    return outcome(
      { ok: true, suite_id, violations: [], total_suites: suites.length, live, filled },
      ...suites.map(({ name, at }) => `✓ valid: ${session.secrets.mask(name)} (${at.source.file})`),
      ...filled.map((file) => `✓ responses written to ${file}`),
      live ? undefined : 'Only the static rules were checked. Pass --base-url URL for the two live runs.',
    );
  },
};
