import { pathOf } from '../../json/path/parse.ts';
import { type Field, showValue } from '../noise/field.ts';
import type { Renewals } from '../noise/renewals.ts';
import { CHOICE } from '../thresholds.ts';
import type { Asked, Entry, MockGroup } from './group.ts';

// For the report of a miss. It never decides a verdict.

const MAX_LINES = 8;
/** After this many groups that had mocks to consider, the rest are not looked at. */
const MAX_GROUPS = 30;

interface Nearest {
  entry: Entry;
  differences: Field[];
}

interface Candidate extends Nearest {
  sharedWords: number;
  isOwn: boolean;
}

/** Each is smaller for the likelier candidate, and counts only where those before it are equal. */
const CRITERIA: ((candidate: Candidate) => number)[] = [
  // A mock that this step has not used is what a changed call most likely was.
  ({ isOwn, entry }) => Number(!isOwn || entry.used),
  ({ sharedWords }) => -sharedWords,
  ({ isOwn }) => Number(!isOwn),
  ({ differences }) => differences.length,
  ({ entry }) => Number(entry.used),
];

/** The mock that a missed call was most likely meant to be. The first of `groups` is the step's own. */
export function nearestMock(
  call: Asked,
  groups: readonly MockGroup[],
  differencesFrom: (entry: Entry) => Field[],
): Nearest | undefined {
  const words = wordsOf(call.meaning.operation);
  const queues = groups.flatMap((group, rank) => {
    const queue = group.withOperation(call) ?? group.withProtocol(call);
    return queue ? { queue, isOwn: rank === 0 } : [];
  });
  const candidates = queues.slice(0, MAX_GROUPS).flatMap(({ queue, isOwn }) =>
    [...new Set([...queue.unused(), ...queue.entries])].slice(0, CHOICE.considered).flatMap((entry): Candidate | [] => {
      const theirs = wordsOf(entry.meaning.operation);
      const sharedWords = [...words].filter((word) => theirs.has(word)).length / Math.max(words.size, theirs.size, 1);
      return sharedWords < CHOICE.sharedWords ? [] : { entry, differences: differencesFrom(entry), sharedWords, isOwn };
    }),
  );
  return candidates.sort((a, b) => CRITERIA.map((rank) => rank(a) - rank(b)).find((order) => order !== 0) ?? 0)[0];
}

function wordsOf(operation: string): Set<string> {
  return new Set(operation.match(/\w+/g));
}

export function describeDifferences({ entry, differences }: Nearest, step: number, renewals: Renewals): string {
  if (differences.length === 0) {
    return entry.used
      ? 'the app makes this call more often than it was recorded'
      : `it was recorded in step ${entry.home + 1}, not in step ${step + 1}`;
  }
  const lines = differences.slice(0, MAX_LINES).map(({ trail, recorded, actual, note }) => {
    const name = pathOf(trail).replace(/^\$\.(?:(?:values|context)\.)?/, '');
    const expected = recorded === undefined || note ? recorded : renewals.apply(recorded);
    return `${name}: recorded ${showValue(expected)}, now ${showValue(actual)}${note ? ` (${note})` : ''}`;
  });
  return lines.join('\n');
}
