import { pathOf } from '../../../json/path/parse.ts';
import { asText } from '../../../json/text.ts';
import { isScalar, type Json } from '../../../json/value.ts';
import type { Period } from '../clock/calendar.ts';
import type { Field } from '../field.ts';
import type { Renewals } from '../renewals.ts';
import { type WrittenTime, writtenTimes } from '../times.ts';
import { fields } from './differences.ts';

// A time that follows the app's clock is noise, but its distance from that clock is not: an expiry in an hour must not
// become one in a year. All times here are in seconds.

const [MINUTE, HOUR, DAY] = [60, 3600, 86_400];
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
    return periods.some(([from, to]) => made >= from - slack && made <= to + slack);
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

function utcOffset(seconds: number): number {
  return -new Date(seconds * 1000).getTimezoneOffset();
}
