import { CLOCK, DAY, MADE, MINUTE } from '../../thresholds.ts';
import { offsetIn } from '../clock/calendar.ts';
import { learnDistance, type Sighting } from '../clock/distance.ts';
import { followsCalendar } from '../clock/rounded.ts';
import { readTime } from '../clock/written.ts';
import { commonStart } from '../containers/bytes.ts';
import { openEncoded, openJwt } from '../containers/index.ts';
import { familyOf, holdsItsSecond, isOf, isWord, windowCountedBy } from '../families.ts';
import { sightingsOf } from '../hold.ts';
import { type Hole, JWT } from '../pattern.ts';
import type { Evidence, Filled, Piece } from './explanation.ts';

// The narrowest explanation of one word that differs between the gates.

const IS_JWT = new RegExp(`^${JWT}$`);
export const PLACEHOLDER = /(__redacted_[\da-f]{4}_\d+__|00000000-0000-4000-8000-[\da-f]{12})/;
/** A word with a separator after it, and one with a separator before it. Random values share neither by chance. */
const PREFIX = /^[\w/.+~%-]*?(?:[a-z]{2}|[A-Z]{2})[\w/.+~%-]*[_/.-]/;
const SUFFIX = /[_/.-](?:[a-z][a-z\d]+|[A-Z]{2,})(?:[_/.-][\w/.-]*)?$/;
const INFIX = /[_/.-][a-z]{4,}[_/.-]/g;

/** `("order-9f86d081", "order-2c26b46b")` gives "order-" and a hole for hex of length 8. */
export function explainWord(old: string, now: string, evidence: Evidence): Piece[] {
  if (old === now) return old === '' ? [] : [old];
  const fill = (hole: Hole): Filled[] => [{ hole, recorded: old, actual: now }];
  if ([old, now].every((word) => IS_JWT.test(word) && openJwt(word))) return fill({ kind: 'jwt' });
  if (evidence.reveal(old) === now) return credentials(old, evidence);
  const time = explainTime(old, now, evidence);
  if (time) return fill(time);
  if (openEncoded(old) && openEncoded(now)) return fill({ kind: 'encoded' });

  const cut = isOf('uuid', now) || isOf('number', now) ? undefined : sharedPart(old, now, evidence);
  if (cut === undefined) return [explainValue(old, now, evidence)];
  return cut.flatMap(([ours, theirs]) => explainWord(ours, theirs, evidence));
}

/** A date, or a rounded time, that is equal in both gates and may not be tomorrow. */
export function explainEqualTime(text: string, { known, recordedLife, earlier }: Evidence): Filled | undefined {
  const moment = recordedLife.periods[0]?.[1] ?? 0;
  const [time] = readTime(text, moment).sort((a, b) => Math.abs(a.seconds - moment) - Math.abs(b.seconds - moment));
  // A time with seconds in it would differ if it came from the app's clock, since the gates are a second apart.
  if (time === undefined || !time.isRound) return undefined;
  const distance = Math.abs(time.seconds - moment);
  const isPresent = [0, offsetIn(recordedLife.zone, moment)].some(
    (zone) => Math.abs(time.seconds - zone - moment) < 2 * MINUTE,
  );
  const isGiven =
    (known.served.all.has(text) || known.sent.all.has(text)) && !earlier.some(({ recorded }) => recorded === text);
  const mayFollowClock = time.hasDate ? distance < (isGiven ? CLOCK.today : CLOCK.furthestDate) : isPresent;
  return mayFollowClock ? { hole: { kind: 'date' }, recorded: text, actual: text } : undefined;
}

/** The number of the present minute or hour, which is equal in both gates and will not be in a slower replay. */
export function explainEqualWindow(text: string, { recordedLife }: Evidence): Filled | undefined {
  if (!windowCountedBy(text, recordedLife.periods[0]?.[1] ?? 0)) return undefined;
  const hole: Hole = { kind: 'made', family: 'digits', lengths: [text.length, text.length], unbound: true };
  return { hole, recorded: text, actual: text };
}

function credentials(old: string, { reveal }: Evidence): Piece[] {
  const secret = (recorded: string): Filled => ({ hole: { kind: 'secret' }, recorded, actual: reveal(recorded) });
  return old.split(PLACEHOLDER).map((piece) => (reveal(piece) === piece ? piece : secret(piece)));
}

function explainTime(old: string, now: string, evidence: Evidence): Hole | undefined {
  const moment = evidence.recordedLife.periods[0]?.[1] ?? 0;
  // Of the two ways to read 3/2/2026, the one nearer to today is the likelier.
  const away = ([{ time }]: [Sighting, Sighting]) => Math.abs(time.seconds - moment);
  const pairs = sightingsOf(old, now, evidence).sort((a, b) => away(a) - away(b));
  for (const [first, second] of pairs) {
    if (first.time.isRound && second.time.isRound && (second.time.seconds - first.time.seconds) % MINUTE === 0) {
      if (followsCalendar(first, second)) return { kind: 'date' };
      continue;
    }
    const distances = learnDistance(first, second, earlierDistances(first.time.seconds, evidence));
    if (distances.length === 0) continue;
    const isLocal = !first.time.hasZone || evidence.zoneless().includes(first.time.seconds);
    return { kind: 'time', least: Math.min(...distances), most: Math.max(...distances), isLocal };
  }
  // Counts that are far apart are random numbers, and times of day are durations. Any other follows no clock we know.
  const isTime = pairs.some(
    ([{ time }, second]) =>
      time.hasDate && (/\D/.test(old) || (time.digits <= 13 && Math.abs(time.seconds - second.time.seconds) < DAY)),
  );
  return isTime ? { kind: 'any text' } : undefined;
}

/** A time that comes again in a later step is older by then, and its first distance is the true one. */
function earlierDistances(seconds: number, { earlier }: Evidence): number[] {
  return earlier
    .slice(-MADE.remembered)
    .flatMap(({ hole, recorded }) =>
      hole.kind === 'time' && readTime(recorded, seconds)[0]?.seconds === seconds ? hole.most : [],
    );
}

/** Both words, cut around a part that is the same in them, or that the app has made before. */
function sharedPart(old: string, now: string, evidence: Evidence): [string, string][] | undefined {
  const around = (
    ours: string,
    theirs: string,
    at = old.indexOf(ours),
    to = now.indexOf(theirs),
  ): [string, string][] => [
    [old.slice(0, at), now.slice(0, to)],
    [ours, theirs],
    [old.slice(at + ours.length), now.slice(to + theirs.length)],
  ];
  if (evidence.renewals.get(old) === now && evidence.earlier.some(({ recorded }) => recorded === old)) return undefined;
  const made = evidence.earlier
    .slice(-MADE.remembered)
    .findLast(
      ({ hole, recorded, actual }) =>
        hole.kind === 'made' &&
        recorded.length >= MADE.carriedInText &&
        recorded !== old &&
        old.includes(recorded) &&
        now.includes(actual),
    );
  if (made) return around(made.recorded, made.actual);

  const start = old.slice(0, commonStart(Buffer.from(old, 'latin1'), Buffer.from(now, 'latin1')));
  const end = commonEnd(old.slice(start.length), now.slice(start.length));
  // As in "user17" and "12.5ms", letters need no separator beside a number.
  const [label, unit] = [/^[a-zA-Z]{3,}/.exec(start)?.[0], /[a-zA-Z%]{1,3}$/.exec(end)?.[0]];
  const leavesNumbers = (from: number, to?: number) => [old, now].every((word) => isOf('number', word.slice(from, to)));
  // Any other lone separator may be a character of base64.
  const leavesPlain = (from: number, to?: number) =>
    [old, now].every((word) => /^[a-z\d]+$/.test(word.slice(from, to)));

  const prefix =
    PREFIX.exec(start)?.[0] ??
    (label && leavesNumbers(label.length) ? label : undefined) ??
    (/^[_/.-]/.test(start) && leavesPlain(1) ? start.charAt(0) : undefined);
  if (prefix && !prefix.startsWith('__redacted')) return around(prefix, prefix, 0, 0);
  const suffix =
    SUFFIX.exec(end)?.[0] ??
    (unit && leavesNumbers(0, -unit.length) && old.length - unit.length < MADE.bytes ? unit : undefined) ??
    (/[_/.-]$/.test(end) && leavesPlain(0, -1) ? end.slice(-1) : undefined);
  if (suffix) return around(suffix, suffix, old.length - suffix.length, now.length - suffix.length);
  const infix = old.match(INFIX)?.find((part) => now.includes(part));
  return infix ? around(infix, infix) : undefined;
}

function commonEnd(one: string, two: string): string {
  let length = 0;
  while (length < one.length && one.at(-1 - length) === two.at(-1 - length)) length++;
  return one.slice(one.length - length);
}

function explainValue(old: string, now: string, { reveal, known, renewals, recordedLife }: Evidence): Filled {
  const blind: Filled = { hole: { kind: 'any text' }, recorded: old, actual: now };
  const real = reveal(old);
  const made = familyOf(real, now);
  if (made === undefined) return blind;
  const moment = recordedLife.periods[0]?.[1] ?? 0;
  if (windowCountedBy(real, moment)) return { ...blind, hole: { kind: 'made', ...made, unbound: true } };
  // The app chose among values that it was given. A short one may be among those by chance, but hardly twice.
  const isGiven = (text: string) => known.sourceOf(text, renewals) !== undefined;
  if (now.length >= MADE.recurring && isGiven(now) && (now.length >= MADE.distinct || isGiven(old))) return blind;
  if (isWord(real) && isWord(now)) return { ...blind, orElse: made };
  const unbound = holdsItsSecond(real, moment);
  // A signed cookie is mostly the same in both gates. As a credential it is not stored, so that part cannot be compared.
  const unread = commonStart(Buffer.from(real), Buffer.from(now)) > Math.max(MADE.sharedStart, real.length / 2);
  return { ...blind, hole: { kind: 'made', ...made, unbound, ...(unread && { unread }) } };
}
