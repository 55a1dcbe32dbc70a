import { CannotRun } from '../system/errors.ts';
import { didYouMean } from '../system/spelling.ts';
import type { Suite } from './model.ts';

export interface Selection {
  suite?: readonly string[] | undefined;
  label?: readonly string[] | undefined;
  shard?: { index: number; total: number } | undefined;
}

/** The suites to run. Never none, and never without one that was named: either would be a green run of nothing. */
export function selectSuites(
  all: readonly Suite[],
  { suite = [], label = [], shard }: Selection,
  where: string,
): Suite[] {
  if (all.length === 0)
    throw new CannotRun(`no suites found in ${where}. "reprise test-suite-format" shows how to write one.`);
  const known = new Set(all.map(({ name }) => name));
  const names = suite.flatMap((name) => (known.has(name) ? name : name.split(',').map((part) => part.trim())));
  const unknown = names.find((name) => !known.has(name));
  if (unknown !== undefined) {
    const remedy = didYouMean(unknown, known) || ` The suites are: ${someOf(known)}.`;
    throw new CannotRun(`no suite named "${unknown}" in ${where}.${remedy}`);
  }

  const matching = all.filter(
    ({ name, labels }) =>
      (names.length === 0 || names.includes(name)) && (label.length === 0 || labels.some((own) => label.includes(own))),
  );
  if (matching.length === 0) {
    const labels = new Set(all.flatMap(({ labels }) => labels));
    throw new CannotRun(`no suite selected by --label ${label.join(',')}. Labels in use: ${someOf(labels) || 'none'}.`);
  }
  if (shard === undefined) return matching;
  const share = matching.filter((_suite, index) => index % shard.total === shard.index - 1);
  if (share.length > 0) return share;
  throw new CannotRun(
    `no suite falls to --shard ${shard.index}/${shard.total}. Use at most ${matching.length} shards.`,
  );
}

function someOf(words: Set<string>): string {
  return [...words].slice(0, 12).join(', ') + (words.size > 12 ? ', …' : '');
}
