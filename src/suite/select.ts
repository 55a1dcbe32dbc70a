import { CannotRun } from '../system/errors.ts';
import { didYouMean } from '../system/spelling.ts';
import type { Suite } from './model.ts';
import { authoredSuite } from './rows.ts';

export interface Selection {
  suite?: readonly string[] | undefined;
  label?: readonly string[] | undefined;
  shard?: { index: number; total: number } | undefined;
}

/** The suites to run. Each name and each label must select one, or the run would be green without what was asked for. */
export function selectSuites(
  all: readonly Suite[],
  { suite = [], label = [], shard }: Selection,
  where: string,
): Suite[] {
  if (all.length === 0)
    throw new CannotRun(`no suites found in ${where}. "reprise test-suite-format" shows how to write one.`);
  const namesOf = (one: Suite) => [one.name, authoredSuite(one).name];
  const known = new Set(all.map((one) => authoredSuite(one).name));
  const withRows = new Set(suite.length === 0 ? [] : all.flatMap(namesOf));
  const names = suite.flatMap((name) => (withRows.has(name) ? name : name.split(',').map((part) => part.trim())));
  const unknown = names.find((name) => !withRows.has(name));
  if (unknown !== undefined) {
    const remedy = didYouMean(unknown, known) || ` The suites are: ${someOf(known)}.`;
    throw new CannotRun(`no suite named "${unknown}" in ${where}.${remedy}`);
  }

  const named = names.length === 0 ? all : all.filter((one) => namesOf(one).some((name) => names.includes(name)));
  const matching = named.filter(({ labels }) => label.length === 0 || labels.some((own) => label.includes(own)));
  const idle = label.find((wanted) => !matching.some(({ labels }) => labels.includes(wanted)));
  if (idle !== undefined) {
    const labels = someOf(new Set(named.flatMap(({ labels }) => labels))) || 'none';
    const among = names.length === 0 ? '' : ' by the suites that --suite names';
    throw new CannotRun(`no suite selected by --label ${idle}. Labels in use${among}: ${labels}.`);
  }
  const leftOut = names.find((name) => !matching.some((one) => namesOf(one).includes(name)));
  if (leftOut !== undefined)
    throw new CannotRun(
      `--suite names "${leftOut}", which --label ${label.join(',')} leaves out. Drop one of the two.`,
    );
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
