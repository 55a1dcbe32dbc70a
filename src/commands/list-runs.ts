import type { CommandDefinition } from './cli/command.ts';
import { BRANCH_FLAGS } from './cli/flags.ts';

export const listRuns: CommandDefinition = {
  name: 'list-runs',
  summary: 'list runs, the newest first',
  example: 'list-runs --kind test_suite_run',
  flags: ['kind', ...BRANCH_FLAGS],
  async run({ options, session }) {
    const [flows, { listing }] = await Promise.all([import('../flows/reports.ts'), import('./cli/print.ts')]);
    return listing(await flows.listRuns(options, session), 'No runs yet.', {
      RUN: (run) => run.test_run_id,
      KIND: (run) => run.kind,
      STATUS: (run) => run.status,
      SUITES: (run) => `${run.passed_suites}/${run.total_suites}`,
      STARTED: (run) => run.started_at,
    });
  },
};
