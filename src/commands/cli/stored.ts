import type { Stored, StoreOptions } from '../../flows/registry/store.ts';
import { suiteSummary } from '../../flows/registry/suites.ts';
import type { Answer, Door } from './command.ts';
import type { Options } from './flags.ts';
import { outcome } from './print.ts';

// What create-test-suite and update-test-suite share.

export async function withInput(options: Options, door: Door): Promise<StoreOptions> {
  if (options.file !== '-') return options;
  return { ...options, file: { file: 'stdin', text: await door.readInput(), syntax: 'yaml' } };
}

export function storedAnswer(done: 'created' | 'updated', { suite, url }: Stored): Answer {
  const data = { ok: true, ...suiteSummary(suite), view_url: url ?? null, violations: [] };
  return outcome(data, `✓ suite ${done}: ${suite.name} (${suite.suite_id})`, url && `View: ${url}`);
}
