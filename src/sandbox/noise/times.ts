import { CLOCK as CLOCK_LIMITS } from '../thresholds.ts';

const ISO = String.raw`\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?(?:Z|[+-]\d\d(?::?\d\d)?| UTC)?)?`;
const MONTH = '(?:Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)[a-z]{0,6}';
const WEEKDAY = '(?:Mon|Tue|Wed|Thu|Fri|Sat|Sun)[a-z]{0,6},? ';
const CLOCK = String.raw`,? \d\d?:\d\d(?::\d\d)?(?:\s[AP]M)?(?: (?:GMT)?[+-]\d{4}| GMT)?`;
/** As in HTTP, in mail, and for people. */
const DAY = String.raw`\d\d?[ -]${MONTH}[ -]\d{4}|${MONTH} \d\d?,? \d{4}|\d\d?[/.]\d\d?[/.]20\d\d|20\d\d/\d\d?/\d\d?`;
/** A time written in words or with separators. */
export const TIME = `(?:${ISO}|(?:${WEEKDAY})?(?:${DAY})(?:${CLOCK})?)`;
/** Those, and 20261220, and seconds to nanoseconds since 1970. */
const ANY_TIME = new RegExp(
  String.raw`(?<![a-zA-Z\d.])(?:${TIME}|20\d{6}(?!\d)|[12]\d{9}(?:\d{3}){0,3}(?:\.\d+)?(?![a-zA-Z\d]))`,
  'g',
);
export const ISO_TIMES = new RegExp(String.raw`(?<!\d)${ISO}`, 'g');

const DAY_OR_MONTH_FIRST = /\b(\d\d?)[/.](\d\d?)[/.](?=\d{4})/;
const ISO_PARTS = /^(\d{4}-\d\d-\d\d)([T ])(\d\d:\d\d:\d\d)(?:\.(\d+))?(Z| UTC|([+-]\d\d):?(\d\d)?)?$/;

export interface Instant {
  /** Since 1970. A time without a zone is read as UTC. */
  seconds: number;
  /** The digits after the point. */
  fraction: string;
  /** The same instant, or another, in the way that this one was written. */
  write(other: Pick<Instant, 'seconds' | 'fraction'>): string;
}

export function parseInstant(text: string): Instant | undefined {
  const [, date, separator = '', clock, fraction = '', zone = '', hours = '0', minutes = '0'] =
    ISO_PARTS.exec(text) ?? [];
  const offset = Number(hours) * 3600 + Number(minutes) * (hours.startsWith('-') ? -60 : 60);
  const seconds = Date.parse(`${date}T${clock}Z`) / 1000 - offset;
  if (Number.isNaN(seconds)) return undefined;
  const write: Instant['write'] = (other) => {
    const local = new Date((other.seconds + offset) * 1000).toISOString().slice(0, 19).replace('T', separator);
    return `${local}${other.fraction && `.${other.fraction}`}${zone}`;
  };
  return { seconds, fraction, write };
}

export function timesIn(text: string): string[] {
  return text.match(ANY_TIME) ?? [];
}

export function millisecondsOf(time: string): number {
  if (/^\d{8}$/.test(time)) return Date.parse(time.replace(/(....)(..)/, '$1-$2-'));
  if (/^\d+(?:\.\d+)?$/.test(time)) return Number(time.slice(0, 10)) * 1000;
  return (parseInstant(time)?.seconds ?? Number.NaN) * 1000 || Date.parse(time);
}

export function isCloseTo(moment: number, time: string): boolean {
  const readings = [time, time.replace(DAY_OR_MONTH_FIRST, '$2/$1/')];
  return readings.some((reading) => Math.abs(millisecondsOf(reading) - moment) < CLOCK_LIMITS.today * 1000);
}

/** A time that can be read in one way only, but for its zone. */
export interface WrittenTime {
  text: string;
  /** Whole ones since 1970. A time without a zone is read as UTC. */
  seconds: number;
  hasZone: boolean;
  /** Of a count since 1970, where they tell its unit; else 0. */
  digits: number;
}

export function writtenTimes(text: string): WrittenTime[] {
  return timesIn(text).flatMap((time) => {
    const digits = /^\d{10,}/.exec(time)?.[0].length ?? 0;
    const hasZone = digits > 0 || /:\d\d.*(?:Z|UTC|GMT|[+-]\d\d(?::?\d\d)?)$/.test(time);
    const isReadAsUtc = hasZone || /^\d{8}$|^\d{4}-\d\d-\d\d$/.test(time);
    const seconds = millisecondsOf(isReadAsUtc ? time : `${time.replace(/(?<=\d)T/, ' ')} UTC`) / 1000;
    return Number.isNaN(seconds) || DAY_OR_MONTH_FIRST.test(time) ? [] : { text: time, seconds, hasZone, digits };
  });
}
