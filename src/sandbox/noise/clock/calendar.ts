import { DAY } from '../../thresholds.ts';

// Zones and months. All moments are seconds since 1970.

/** What an app's clock may have shown when it made a time: any moment from its start until the time was seen. */
export type Period = readonly [from: number, to: number];

/** One life of the app, as far as its clock goes. */
export interface Life {
  /** More than one when it is not known whether the app's clock is the real one or a frozen one. */
  periods: readonly Period[];
  /** Of the machine, such as `Europe/Berlin`. */
  zone: string;
}

/** An app may have a zone of its own. Nearly all that have summer time change on the same days as one of these. */
export const SUMMER_TIME_ZONES = ['Europe/Berlin', 'America/New_York', 'Australia/Sydney'];

const formats = new Map<string, Intl.DateTimeFormat>();

export function secondsAt(moment: string | Date): number {
  return new Date(moment).getTime() / 1000;
}

export function machineZone(): string {
  // Asking for the zone's name loads locale data, which most replays, on machines in UTC, can do without.
  const isUtc = [0, 182 * DAY * 1000].every((later) => new Date(Date.now() + later).getTimezoneOffset() === 0);
  return isUtc ? 'UTC' : (Intl.DateTimeFormat().resolvedOptions().timeZone ?? 'UTC');
}

/** How far the zone's clocks are ahead of UTC at that moment. An unknown zone is taken for UTC. */
export function offsetIn(zone: string, moment: number): number {
  if (zone === 'UTC') return 0;
  try {
    const format = formats.get(zone) ?? new Intl.DateTimeFormat('en', { timeZone: zone, timeZoneName: 'longOffset' });
    formats.set(zone, format);
    const [, sign, hours = 0, minutes = 0] = /GMT([+-])(\d\d):(\d\d)/.exec(format.format(moment * 1000)) ?? [];
    return (sign === '-' ? -1 : 1) * (Number(hours) * 3600 + Number(minutes) * 60);
  } catch {
    return 0;
  }
}

/** Months since the year 0. */
export function monthOf(moment: number): number {
  const date = new Date(moment * 1000);
  return date.getUTCFullYear() * 12 + date.getUTCMonth();
}

/** Both answers that libraries give: a month after 31 January is 3 March, or 28 February. */
export function addMonths(moment: number, months: number): [overflowing: number, clamped: number] {
  const date = new Date(moment * 1000);
  const overflowing = date.setUTCMonth(date.getUTCMonth() + months) / 1000;
  const hasOverflowed = monthOf(overflowing) !== monthOf(moment) + months;
  return [overflowing, hasOverflowed ? overflowing - date.getUTCDate() * DAY : overflowing];
}

/** If `target` was a whole number of months from `then`: by how much as many months from `now` are longer. */
export function monthShifts(then: number, target: number, now: number): number[] {
  const months = Math.round((target - then) / (30.44 * DAY));
  const recorded = addMonths(then, months).find((moment) => Math.abs(moment - target) < DAY);
  if (months === 0 || recorded === undefined) return [0];
  return [0, ...addMonths(now, months).map((moment) => moment - now - (recorded - then))];
}
