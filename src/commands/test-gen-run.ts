import type { CommandDefinition } from './cli/command.ts';
import { RUN_FLAGS, TARGET_FLAGS } from './cli/flags.ts';
import { runFrom } from './test-suite.ts';

export const testGenRun: CommandDefinition = {
  name: 'test-gen run',
  args: '[paths...]',
  summary: 'run suite files against a live app',
  example: 'test-gen run --test-dir keploy/api-tests --base-url http://localhost:8080',
  flags: [...RUN_FLAGS, 'watch', 'sync', ...TARGET_FLAGS],
  run: runFrom('files'),
};
