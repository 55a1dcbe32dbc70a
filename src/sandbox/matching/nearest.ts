import { pathOf } from '../../json/path/parse.ts';
import { asText } from '../../json/text.ts';
import { isScalar, type Json } from '../../json/value.ts';
import { type Field, showValue } from '../noise/field.ts';
import type { Renewals } from '../noise/renewals.ts';
import { callPath } from '../recording/blind-spots.ts';
import { CHOICE } from '../thresholds.ts';
import { excerpts } from './excerpt.ts';
import type { Asked, Entry, MockGroup } from './group.ts';

// For the report of a miss. It never decides a verdict.

const MAX_LINES = 8;
/** After this many groups that had mocks to consider, the rest are not looked at. */
const MAX_GROUPS = 30;

interface Nearest {
  entry: Entry;
  differences: Field[];
  /** Whether it is like the call in more than a short operation. */
  alike: boolean;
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
  ({ alike }) => Number(!alike),
  ({ isOwn }) => Number(!isOwn),
  ({ differences }) => differences.length,
  ({ entry }) => Number(entry.used),
];

/**
 * The mock that a missed call was most likely meant to be. The first of `groups` is the step's own, and `blamed` have been
 * shown as the nearest before.
 */
export function nearestMock(
  call: Asked,
  groups: readonly MockGroup[],
  differencesFrom: (entry: Entry) => Field[],
  blamed: ReadonlySet<Entry>,
): Nearest | undefined {
  const words = wordsOf(call.meaning.operation);
  const queues = groups.flatMap((group, rank) => {
    const queue = group.withOperation(call) ?? group.withProtocol(call);
    return queue ? { queue, isOwn: rank === 0 } : [];
  });
  const candidates = queues.slice(0, MAX_GROUPS).flatMap(({ queue, isOwn }) =>
    [...new Set([...queue.unused(), ...queue.entries])].slice(0, CHOICE.considered).flatMap((entry): Candidate | [] => {
      const sharedWords = share(words, wordsOf(entry.meaning.operation));
      if (sharedWords < CHOICE.sharedWords) return [];
      const alike = isAlike(call, entry);
      // A call with quite other values is near only if it is the first to come in the place of one that the step has left.
      const mayReplace = isOwn && !entry.used && sharedWords === 1 && !blamed.has(entry);
      return alike || mayReplace ? { entry, differences: differencesFrom(entry), sharedWords, isOwn, alike } : [];
    }),
  );
  return candidates.sort((a, b) => CRITERIA.map((rank) => rank(a) - rank(b)).find((order) => order !== 0) ?? 0)[0];
}

function wordsOf(text: string): Set<string> {
  return new Set(text.match(/\w+/g));
}

function share(ours: ReadonlySet<string>, theirs: ReadonlySet<string>): number {
  return [...ours].filter((word) => theirs.has(word)).length / Math.max(ours.size, theirs.size, 1);
}

/** SQL says enough by itself. "GET" and a host do not, so such calls must have their values in common too. */
function isAlike(call: Asked, entry: Entry): boolean {
  if (wordsOf(call.meaning.operation).size > CHOICE.shortOperation) return true;
  const valuesOf = ({ meaning }: Asked) => wordsOf(scalarsIn(meaning.values).replace(/\w*\d\w*/g, '0'));
  const [ours, theirs] = [valuesOf(call), valuesOf(entry)];
  return ours.size + theirs.size === 0 || share(ours, theirs) >= CHOICE.sharedValues;
}

function scalarsIn(value: Json): string {
  return isScalar(value) ? asText(value ?? '') : Object.values(value).map(scalarsIn).join(' ');
}

const nameOf = ({ trail }: Field) => pathOf(trail).replace(/^\$\.(?:(?:values|context)\.?)?/, '') || 'values';

export function describeDifferences({ entry, differences }: Nearest, step: number, renewals: Renewals): string {
  if (differences.length === 0) {
    return entry.used
      ? 'the app makes this call more often than it was recorded'
      : `it was recorded in step ${entry.home + 1}, not in step ${step + 1}`;
  }
  // A statement with another number of values has them in other places too, which only follows from its text.
  const isRewritten =
    differences[0]?.trail[0] === 'operation' &&
    differences.some(({ recorded, actual }) => recorded === undefined || actual === undefined);
  const lines = differences.slice(0, isRewritten ? 1 : MAX_LINES).map((field) => {
    const { recorded, actual, note } = field;
    const expected = recorded === undefined || note ? recorded : renewals.apply(recorded);
    const [was, is] =
      typeof expected === 'string' && typeof actual === 'string' ? excerpts(expected, actual) : [expected, actual];
    return `${nameOf(field)}: recorded ${showValue(was)}, now ${showValue(is)}${note ? ` (${note})` : ''}`;
  });
  if (entry.home !== step && entry.home >= 0 && !isRewritten)
    lines.push(`the call is new in this step; its nearest mock is from step ${entry.home + 1}`);
  return lines.join('\n');
}

/** The entry for a step's `noise`, if all that differs is one number, and by so little that it may be chance. */
export function noisePathFor({ entry, differences }: Nearest): string | undefined {
  const [field] = differences;
  if (field === undefined || differences.length > 1 || field.trail[0] === 'operation') return undefined;
  const [was = Number.NaN, is = Number.NaN] = [field.recorded, field.actual].map((value) =>
    Number(asText(value ?? 'none')),
  );
  return Math.abs(is - was) <= Math.abs(was) * CHOICE.jitter
    ? callPath(pathOf(field.trail), entry.meaning.operation)
    : undefined;
}
