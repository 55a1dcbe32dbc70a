import type { CommandList } from './cli/parse.ts';
import { listRuns } from './list-runs.ts';
import { report } from './report.ts';
import { testGenInit } from './test-gen-init.ts';
import { testGenRun } from './test-gen-run.ts';
import { testSuite } from './test-suite.ts';
import { testSuiteFormat } from './test-suite-format.ts';

export const COMMANDS: CommandList = {
  sections: {
    'Suites:': [testSuite, testGenRun, testGenInit, testSuiteFormat],
    'Reports:': [report, listRuns],
  },
  groups: { 'test-gen': 'start a project (init), or run its files (run)' },
};
