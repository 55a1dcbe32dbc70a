import { pathOf } from '../../../json/path/parse.ts';
import type { Json } from '../../../json/value.ts';
import type { Period } from '../clock/calendar.ts';
import type { Comparison, NoiseMap } from '../field.ts';
import type { Renewals } from '../renewals.ts';
import { compare, isFree } from './differences.ts';
import { type DistanceMap, movedTimes } from './distances.ts';

/** What differs from a call or a response in a recording of format 1, and what the app has made anew in it. */
export function compareFormat1(
  recorded: Json,
  actual: Json,
  { noise = {}, times }: { noise?: NoiseMap; times?: DistanceMap },
  renewals: Renewals,
  periods: readonly Period[],
): Comparison {
  const comparison = compare(recorded, actual, noise, renewals);
  if (times === undefined) return comparison;
  const told = new Set(comparison.differences.map(({ trail }) => pathOf(trail)));
  const moved = movedTimes(recorded, actual, times, renewals, periods);
  comparison.differences.push(...moved.filter((field) => !told.has(pathOf(field.trail)) && !isFree(field, noise)));
  return comparison;
}
