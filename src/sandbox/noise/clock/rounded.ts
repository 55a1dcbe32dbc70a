import { DAY, HOUR, MINUTE } from '../../thresholds.ts';
import { addMonths, monthOf, monthShifts, offsetIn, type Period } from './calendar.ts';
import type { Sighting } from './distance.ts';

// A date, or a time that is rounded, is equal in both gates, so nothing shows whether it follows the clock. It may stay
// as it is, or move as the calendar has moved since the recording: "tomorrow" must still be tomorrow.

const WEEK = 7 * DAY;
/** What a time may be rounded to, and how far from 1970 such a unit starts. Weeks start on Sunday or on Monday. */
const UNITS: [length: number, start: number][] = [
  ...[1, 5, 10, 15, 30, 60].map((minutes): [number, number] => [minutes * MINUTE, 0]),
  // The date of "in an hour" turns an hour before midnight.
  ...[0, -HOUR, HOUR].map((start): [number, number] => [DAY, start]),
  [WEEK, 3 * DAY],
  [WEEK, 4 * DAY],
];
const MONTHS_IN = { month: 1, quarter: 3, year: 12 };

export function followsCalendar(recorded: Sighting, actual: Sighting): boolean {
  const inUtc = (sighting: Sighting) => ({ ...sighting, life: { ...sighting.life, zone: 'UTC' } });
  // The app may round in UTC or in the machine's zone.
  return [[inUtc(recorded), inUtc(actual)] as const, [recorded, actual] as const].some(([before, after]) => {
    const times = [
      [before.time.seconds, after.time.seconds],
      [onWall(before.time.seconds, before), onWall(after.time.seconds, after)],
    ] as const;
    return wallPeriods(before).some((then) =>
      wallPeriods(after).some((now) => times.some(([old, time]) => hasMovedAlike(old, time, then, now))),
    );
  });
}

function dayOf(moment: number): number {
  return Math.floor(moment / DAY) * DAY;
}

/** Whether a time is on the first or the last day of a week, or of a month. Only then may it be rounded to one. */
function isAtTurn(moment: number, unitOf: (moment: number) => number): boolean {
  return unitOf(moment - DAY) !== unitOf(moment + DAY);
}

function onWall(moment: number, { life }: Sighting): number {
  return moment + offsetIn(life.zone, moment);
}

function wallPeriods(sighting: Sighting): Period[] {
  return sighting.life.periods.map(([from, to]) => [onWall(from, sighting), onWall(to, sighting)]);
}

function hasMovedAlike(old: number, time: number, then: Period, now: Period): boolean {
  /** The fewest and the most units that may have begun between the two lives. */
  const passed = (unitOf: (moment: number) => number) => [
    unitOf(now[0]) - unitOf(then[1]),
    unitOf(now[1]) - unitOf(then[0]),
  ];
  const byLength = UNITS.some(([length, start]) => {
    if (length === WEEK && !isAtTurn(old, (moment) => Math.floor((moment - start) / WEEK))) return false;
    const [fewest = 0, most = 0] = passed((moment) => Math.floor((moment - start) / length));
    return (length === DAY ? monthShifts(dayOf(then[1]), dayOf(old), dayOf(now[1])) : [0]).some((shift) => {
      const units = (time - old - shift) / length;
      return Number.isInteger(units) && units >= fewest && units <= most;
    });
  });
  if (byLength || !isAtTurn(old, monthOf)) return byLength;
  return Object.values(MONTHS_IN).some((months) =>
    passed((moment) => Math.floor(monthOf(moment) / months)).some((units) =>
      // The end of a month is a second, or a day, before the start of the next.
      [0, 1, DAY].some((before) => addMonths(old + before, units * months).includes(time + before)),
    ),
  );
}
