import { CLOCK, DAY, HOUR, MINUTE } from '../../thresholds.ts';
import { type Life, monthShifts, offsetIn, type Period, SUMMER_TIME_ZONES } from './calendar.ts';
import type { WrittenTime } from './written.ts';

// A time that follows the app's clock is noise, but its distance from that clock is not: an expiry in an hour must not
// become one in a year.

/** In seconds; negative for the past. It is a range where two samples cannot tell when the app read its clock. */
export interface Distance {
  least: number;
  most: number;
  /** The app wrote it without a zone, so the distance includes the offset of the app's zone. */
  isLocal: boolean;
}

/** A time, and the life of the app that wrote it. */
export interface Sighting {
  time: WrittenTime;
  life: Life;
}

/** The distances that two runs agree on, if there are any. `hints` are distances to try beside the evident ones. */
export function learnDistance(first: Sighting, second: Sighting, hints: readonly number[]): number[] {
  const evidentIn = ({ time, life }: Sighting) => life.periods.map(([, to]) => rounded(time.seconds - to));
  const furthest = first.time.digits > 13 ? CLOCK.furthestFineCount : Infinity;
  const fitsBoth = (seconds: number) =>
    Math.abs(seconds) < furthest &&
    [first, second].every(({ time, life }) =>
      life.periods.some((period) => isAt(seconds, seconds, time.seconds, period)),
    );
  const present = [0, offsetIn(first.life.zone, first.time.seconds)];
  // Without a date, "00:00:02" is as likely a duration, so it must be the present time of day.
  if (!first.time.hasDate) return present.filter(fitsBoth);
  const agreed = [...present, ...evidentIn(first), ...hints].filter(fitsBoth);
  // The first app may have lived longer, and made the time long before it was seen.
  return agreed.length > 0 ? agreed : evidentIn(second).filter(fitsBoth);
}

/** The app read its clock a moment before the time was seen, and most likely added whole minutes. */
function rounded(seconds: number): number {
  const minutes = Math.round(seconds / MINUTE) * MINUTE;
  return (Math.abs(minutes - seconds) <= CLOCK.slack.least ? minutes : Math.round(seconds)) || 0;
}

function isAt(least: number, most: number, time: number, [from, to]: Period): boolean {
  const slack = Math.min(Math.max(Math.abs(least) * CLOCK.slack.share, CLOCK.slack.least), CLOCK.slack.most);
  return time >= from + least - slack && time <= to + most + slack;
}

export function keepsDistance(distance: Distance, recorded: Sighting, { time, life }: Sighting): boolean {
  const isShiftedBy = (shift: number, period: Period) =>
    isAt(distance.least, distance.most, time.seconds - shift, period);
  return life.periods.some(
    (period) =>
      isShiftedBy(0, period) ||
      calendarShifts(distance, recorded, time.seconds, period[1], life.zone).some((shift) =>
        isShiftedBy(shift, period),
      ),
  );
}

/** By how much the same code gives another distance today, and here, than it did in the recording. */
function calendarShifts({ least, isLocal }: Distance, recorded: Sighting, target: number, now: number, zone: string) {
  const oldTarget = recorded.time.seconds;
  const then = oldTarget - least;
  const travelled = offsetIn(zone, now) - offsetIn(recorded.life.zone, then);
  const zones = [0];
  if (isLocal) zones.push(travelled);
  // A time with a zone moves too, when it has been through a column that keeps none.
  if (zone !== recorded.life.zone) zones.push(travelled, -travelled);
  if (isLocal && Math.abs(least) >= HOUR)
    zones.push(...SUMMER_TIME_ZONES.map((own) => offsetIn(own, now) - offsetIn(own, then)));
  if (Math.abs(least) < CLOCK.inDays) return zones;

  const lost = (where: string, from: number, to: number) => offsetIn(where, to) - offsetIn(where, from);
  const pairs = [[recorded.life.zone, zone], ...SUMMER_TIME_ZONES.map((own) => [own, own])] as [string, string][];
  const summerTime = pairs.flatMap(([before, here]) => {
    const shift = lost(before, then, oldTarget) - lost(here, now, target);
    return isLocal ? [shift, -shift] : [shift];
  });
  const months = [now, now + offsetIn(zone, now)].flatMap((today) => monthShifts(then, oldTarget, today));
  return zones.flatMap((one) => [0, ...summerTime].flatMap((hour) => months.map((days) => one + hour + days)));
}

export function describeDistance({ least, isLocal }: Distance): string {
  const length = Math.abs(least);
  const reading = isLocal && length >= HOUR ? ', read as UTC,' : '';
  if (length <= CLOCK.slack.least) return 'the present moment';
  const units = [
    [DAY, 'd'],
    [HOUR, 'h'],
    [MINUTE, 'min'],
  ] as const;
  const [size, unit] = units.find(([seconds]) => length >= 2 * seconds) ?? [1, 's'];
  return `${Math.round(length / size)} ${unit} ${least < 0 ? 'in the past' : 'ahead'}${reading}`;
}
