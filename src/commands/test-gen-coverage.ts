import { CannotRun } from '../system/errors.ts';
import type { CommandDefinition } from './cli/command.ts';
import { SELECT_FLAGS } from './cli/flags.ts';

export const testGenCoverage: CommandDefinition = {
  name: 'test-gen coverage',
  args: '[paths...]',
  summary: 'show what of an OpenAPI spec the suites do not cover',
  example: 'test-gen coverage --spec openapi.yaml --min-coverage 90 --ci',
  flags: ['spec', 'minCoverage', 'baseUrl', 'env', 'output', 'verbose', ...SELECT_FLAGS],
  async run({ args, flags, options, session }) {
    if (flags.output === 'junit')
      throw new CannotRun('coverage has no tests to put in JUnit. Pass --output text or json.');
    // In the config file, "output" is meant for runs.
    session.configure({ ...options, output: flags.output });
    const [{ measureCoverage }, { renderCoverage }] = await Promise.all([
      import('../flows/authoring/coverage.ts'),
      import('../report/coverage.ts'),
    ]);
    const coverage = await measureCoverage(args, options, session);
    const ok = !coverage.gate_failed;
    return {
      outcome: ok ? 'ok' : 'verdict',
      json: () => ({ ok, coverage }),
      text: (paint) => `${renderCoverage(coverage, paint, !!options.verbose)}\n`,
    };
  },
};
