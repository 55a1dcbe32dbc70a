import { int32 } from '../frames.ts';
import { type Codec, int64, padded, parts } from './codec.ts';

// Binary times count days or microseconds from the start of 2000. Text is in the default styles, ISO and `postgres`.

const SECOND = 1_000_000n;
const DAY = 86_400n * SECOND;
const DAY_MS = 86_400_000;
const EPOCH_MS = Date.UTC(2000, 0, 1);
/** The calendar repeats every 400 years, which brings any year within reach of `Date`. */
const CYCLE_DAYS = 146_097;

const DATE = String.raw`(\d{4,})-(\d\d)-(\d\d)`;
const CLOCK = String.raw`\d+:\d\d(?::\d\d(?:\.\d{1,6})?)?`;
const ZONE = String.raw`Z|[+-]\d\d(?::?\d\d){0,2}`;
const DATE_ALONE = new RegExp(`^${DATE}( BC)?$`);
const TIMESTAMP = new RegExp(`^${DATE}[T ](${CLOCK})(${ZONE})?( BC)?$`);
const TIME_IN_ZONE = new RegExp(`^(${CLOCK})(${ZONE})$`);
const INTERVAL = new RegExp(
  String.raw`^(?=.)(?:([+-]?\d+) years? ?)?(?:([+-]?\d+) mon(?:th)?s? ?)?(?:([+-]?\d+) days? ?)?(?:([+-])?(${CLOCK}))?$`,
);

function dateText(days: number, time = ''): string {
  const cycles = Math.floor(days / CYCLE_DAYS);
  const day = new Date(EPOCH_MS + (days - cycles * CYCLE_DAYS) * DAY_MS);
  const year = day.getUTCFullYear() + cycles * 400;
  return `${padded(year > 0 ? year : 1 - year, 4)}${day.toISOString().slice(4, 10)}${time}${year > 0 ? '' : ' BC'}`;
}

function daysOf([written, month, day]: (string | undefined)[], era: string | undefined): number {
  const year = era ? 1 - Number(written) : Number(written);
  const cycles = Math.floor((year - 2000) / 400);
  const moment = new Date(Date.UTC(year - cycles * 400, Number(month) - 1, Number(day)));
  if (moment.getUTCMonth() !== Number(month) - 1) throw new RangeError('no such day');
  return (moment.getTime() - EPOCH_MS) / DAY_MS + cycles * CYCLE_DAYS;
}

function clockText(micros: bigint): string {
  const seconds = micros / SECOND;
  const fraction = `.${padded(micros % SECOND, 6)}`.replace(/\.?0*$/, '');
  return `${padded(seconds / 3600n)}:${padded((seconds / 60n) % 60n)}:${padded(seconds % 60n)}${fraction}`;
}

function microsOf(clock: string): bigint {
  const [hours = '', minutes = '', seconds = '', fraction = ''] = parts(
    /^(\d+):([0-5]\d)(?::([0-5]\d)(?:\.(\d{1,6}))?)?$/,
    clock,
  );
  return (BigInt(hours) * 3600n + BigInt(minutes) * 60n + BigInt(seconds)) * SECOND + BigInt(fraction.padEnd(6, '0'));
}

/** Seconds east of Greenwich. */
function offsetOf(zone = 'Z'): number {
  const [hours = 0, minutes = 0, seconds = 0] = (zone.match(/\d\d/g) ?? []).map(Number);
  return (hours * 3600 + minutes * 60 + seconds) * (zone.startsWith('-') ? -1 : 1);
}

/** The greatest and least values stand for the infinities. */
function withInfinities(size: number, finite: Codec): Codec {
  const [future, past] = [Buffer.alloc(size, 0xff).fill(0x7f, 0, 1), Buffer.alloc(size).fill(0x80, 0, 1)];
  return {
    decode(bytes) {
      if (bytes.equals(future)) return 'infinity';
      return bytes.equals(past) ? '-infinity' : finite.decode(bytes);
    },
    encode(text) {
      if (text === 'infinity') return future;
      return text === '-infinity' ? past : finite.encode(text);
    },
  };
}

export const date = withInfinities(4, {
  decode: (bytes) => dateText(bytes.readInt32BE()),
  encode(text) {
    const fields = parts(DATE_ALONE, text);
    return int32(daysOf(fields, fields[3]));
  },
});

export function timestamp(hasZone: boolean): Codec {
  return withInfinities(8, {
    decode(bytes) {
      const micros = bytes.readBigInt64BE();
      const ofDay = ((micros % DAY) + DAY) % DAY;
      return dateText(Number((micros - ofDay) / DAY), ` ${clockText(ofDay)}${hasZone ? '+00' : ''}`);
    },
    encode(text) {
      const fields = parts(TIMESTAMP, text);
      const [clock = '', zone, era] = fields.slice(3);
      if (hasZone && zone === undefined) throw new RangeError('the zone is a setting of the session');
      const offset = hasZone ? BigInt(offsetOf(zone)) * SECOND : 0n;
      return int64(BigInt(daysOf(fields, era)) * DAY + microsOf(clock) - offset);
    },
  });
}

export const time: Codec = {
  decode: (bytes) => clockText(bytes.readBigUInt64BE()),
  encode: (text) => int64(microsOf(text)),
};

export const timetz: Codec = {
  decode(bytes) {
    const west = bytes.readInt32BE(8);
    const zone = clockText(BigInt(Math.abs(west)) * SECOND).replace(/(?::00)+$/, '');
    return `${time.decode(bytes)}${west > 0 ? '-' : '+'}${zone}`;
  },
  encode(text) {
    const [clock = '', zone] = parts(TIME_IN_ZONE, text);
    return Buffer.concat([time.encode(clock), int32(-offsetOf(zone))]);
  },
};

export const interval: Codec = {
  decode(bytes) {
    const [micros, days, months] = [bytes.readBigInt64BE(), bytes.readInt32BE(8), bytes.readInt32BE(12)];
    const words: string[] = [];
    // A positive part has a sign only after a negative one.
    let plus = '';
    for (const [unit, count] of Object.entries({ year: Math.trunc(months / 12), mon: months % 12, day: days })) {
      if (count === 0) continue;
      words.push(`${count > 0 ? plus : ''}${count} ${unit}${count === 1 ? '' : 's'}`);
      plus = count < 0 ? '+' : '';
    }
    if (micros < 0n) words.push(`-${clockText(-micros)}`);
    else if (micros > 0n || words.length === 0) words.push(plus + clockText(micros));
    return words.join(' ');
  },
  encode(text) {
    const [years = '0', months = '0', days = '0', sign, clock = '0:00'] = parts(INTERVAL, text);
    const micros = microsOf(clock) * (sign === '-' ? -1n : 1n);
    return Buffer.concat([int64(micros), int32(Number(days)), int32(Number(years) * 12 + Number(months))]);
  },
};
