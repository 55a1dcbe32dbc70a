import type { CommandDefinition } from './cli/command.ts';
import { testSuite } from './test-suite.ts';

export const testGenRun: CommandDefinition = {
  ...testSuite,
  name: 'test-gen run',
  summary: 'run suite files against a live app',
  example: 'test-gen run --test-dir keploy/api-tests --base-url http://localhost:8080',
};
