import { pathOf } from '../../json/path/parse.ts';
import { asText } from '../../json/text.ts';
import { isScalar, type Json } from '../../json/value.ts';
import { type Field, fields } from './differences.ts';
import type { Renewals } from './renewals.ts';
import { type WrittenTime, writtenTimes } from './times.ts';

// A time that follows the app's clock is noise, but its distance from that clock is not: an expiry in an hour must not
// become one in a year. All times here are in seconds.

const [MINUTE, HOUR, DAY] = [60, 3600, 86_400];
/** How closely two runs must agree for a distance to be the app's intention, and not chance. */
const AGREEMENT = 5;
const SLACK = MINUTE;
/** A rounded time may be the start of a day, of a week or of a billing month: which, two runs cannot tell. */
const ROUNDED_SLACK = 32 * DAY;
const BY_CALENDAR = 'if it follows the calendar, pass --freeze-time';

interface Distance {
  /** After the call or the response that held the time; negative for one before it. */
  seconds: number;
  rounded?: boolean;
  /** It was written without a zone, and is read as UTC. */
  zoneless?: boolean;
  /** Of the recording machine, in minutes, unless that is 0. */
  utc_offset?: number;
}

/** From a field's path to the distances of the times in it, in their order. */
export type DistanceMap = Record<string, Distance[]>;

/** What the app's clock may have shown when it made a time. */
export type Period = [from: Date, to: Date];

interface Sighting {
  value: Json;
  at: Date;
}

/** The distances that two runs agree on. `spelled` is the recorded request, of which a meaning may not keep the zones. */
export function learnDistances(
  recorded: Sighting,
  second: Sighting,
  spelled: string,
  renewals: Renewals,
  isOfItsTime: (text: string) => boolean,
): DistanceMap {
  const elapsed = secondsOf(second.at) - secondsOf(recorded.at);
  const local = new Set(writtenTimes(spelled).flatMap(({ hasZone, seconds }) => (hasZone ? [] : seconds)));
  const distances: DistanceMap = {};
  for (const field of fields(recorded.value, second.value, [], renewals)) {
    const [ours, theirs] = [timesOf(field.recorded), timesOf(field.actual)];
    if (ours.length !== theirs.length) continue;
    const agreed = ours.flatMap((time, index): Distance | [] => {
      const seconds = time.seconds - Math.floor(secondsOf(recorded.at));
      const shift = (theirs[index]?.seconds ?? Number.NaN) - time.seconds;
      if (shift === 0)
        return isRound(time) && isOfItsTime(time.text) && !mayBeYearly(time) ? { seconds, rounded: true } : [];
      // The second run's clock is either the real one, or frozen at the recording.
      const follows = shift > 0 && [elapsed, 0].some((passed) => Math.abs(shift - passed) <= AGREEMENT);
      if (!follows || (isRound(time) && shift % MINUTE === 0)) return [];
      const [zoneless, utc_offset] = [!time.hasZone || local.has(time.seconds), utcOffset(time.seconds)];
      return { seconds, ...(zoneless && { zoneless }), ...(utc_offset !== 0 && { utc_offset }) };
    });
    if (agreed.length > 0) distances[pathOf(field.trail)] = agreed;
  }
  return distances;
}

/** The fields in which a time has left its distance. */
export function movedTimes(
  recorded: Json,
  actual: Json,
  distances: DistanceMap,
  renewals: Renewals,
  periods: readonly Period[],
): Field[] {
  return [...fields(recorded, actual, [], renewals)].flatMap((field) => {
    const held = distances[pathOf(field.trail)];
    if (held === undefined || field.recorded === field.actual) return [];
    // A random part of the text may look like a time too, so the held ones are looked for among all.
    const units = new Set(timesOf(field.recorded).map(({ digits }) => digits));
    const left = timesOf(field.actual).filter(({ digits }) => units.has(digits));
    const moved = held.find((distance) => {
      const index = left.findIndex((time) => keeps(distance, time, periods));
      left.splice(0, index + 1);
      return index === -1;
    });
    return moved ? { ...field, note: `a time that was ${describe(moved)} has moved; ${BY_CALENDAR}` } : [];
  });
}

function keeps(distance: Distance, { seconds }: WrittenTime, periods: readonly Period[]): boolean {
  const slack = distance.rounded ? ROUNDED_SLACK : SLACK;
  return calendarShifts(distance, seconds).some((shift) => {
    const made = seconds - distance.seconds - shift;
    return periods.some(([from, to]) => made >= secondsOf(from) - slack && made <= secondsOf(to) + slack);
  });
}

/** By how much the same code may give another distance on another day, or in another place. */
function calendarShifts({ seconds, zoneless, utc_offset = 0 }: Distance, time: number): number[] {
  const length = Math.abs(seconds);
  // A time with a zone moves too, when it has been through a column that keeps none.
  const travelled = (utcOffset(time) - utc_offset) * MINUTE;
  const zones = [0, travelled, -travelled];
  const summerTime = zoneless || length >= 22 * HOUR ? [0, -HOUR, HOUR] : [0];
  const monthLengths = length >= 27 * DAY ? [0, -1, 1, -2, 2, -3, 3].map((days) => days * DAY) : [0];
  return zones.flatMap((zone) => summerTime.flatMap((hour) => monthLengths.map((days) => zone + hour + days)));
}

/** On a whole minute, or at the end of one, as 23:59:59 is. */
function isRound({ seconds }: WrittenTime): boolean {
  return seconds % MINUTE === 0 || seconds % MINUTE === MINUTE - 1;
}

/** Where one month ends and the next begins, in some zone, so may a quarter or a year. */
function mayBeYearly({ seconds }: WrittenTime): boolean {
  const monthOf = (moment: number) => new Date(moment * 1000).getUTCMonth();
  return monthOf(seconds - 2 * DAY) !== monthOf(seconds + 2 * DAY);
}

function describe({ seconds, rounded, zoneless, utc_offset }: Distance): string {
  if (rounded) return 'close to the day of recording';
  const zoned = zoneless && utc_offset ? ', read as UTC,' : '';
  const length = Math.abs(seconds);
  if (length < MINUTE / 2) return `the present moment${zoned}`;
  const [size, unit] = length >= 2 * DAY ? [DAY, 'd'] : length >= 2 * HOUR ? [HOUR, 'h'] : [MINUTE, 'min'];
  return `${Math.round(length / size)} ${unit} ${seconds < 0 ? 'in the past' : 'ahead'}${zoned}`;
}

function timesOf(value: Json | undefined): WrittenTime[] {
  return value !== undefined && isScalar(value) ? writtenTimes(asText(value)) : [];
}

function secondsOf(date: Date): number {
  return date.getTime() / 1000;
}

function utcOffset(seconds: number): number {
  return -new Date(seconds * 1000).getTimezoneOffset();
}
