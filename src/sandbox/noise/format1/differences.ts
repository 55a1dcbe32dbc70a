import { equal } from '../../../json/compare.ts';
import { pathOf } from '../../../json/path/parse.ts';
import { asText } from '../../../json/text.ts';
import { isObject, isScalar, type Json, member, typeOf } from '../../../json/value.ts';
import type { Trail } from '../../../suite/noise.ts';
import { claimsIn } from '../claims.ts';
import { type Comparison, type Field, LOST, type NoiseMap } from '../field.ts';
import type { Renewals } from '../renewals.ts';
import { ANYTHING, fillings, WORD_HOLE } from './pattern.ts';

// Recordings of format 1 replay with the tolerance that they were made with. So this folder, and its numbers, are frozen.

/** A shorter value was not carried into answers. */
const MIN_CARRIED_LENGTH = 5;
/** From this length a value was taken to be made once. */
const UNIQUE_LENGTH = 12;

/** Goes down as far as both values have the same build. A key that the app has made anew pairs with its new spelling. */
export function* fields(
  recorded: Json | undefined,
  actual: Json | undefined,
  trail: Trail,
  renewals: Renewals,
): Generator<Field> {
  if (Array.isArray(recorded) && Array.isArray(actual)) {
    for (let index = 0; index < Math.max(recorded.length, actual.length); index++) {
      yield* fields(recorded[index], actual[index], [...trail, index], renewals);
    }
  } else if (isObject(recorded) && isObject(actual)) {
    const unpaired = new Set(Object.keys(actual));
    for (const [key, value] of Object.entries(recorded)) {
      const now = unpaired.has(key) ? key : renewals.inText(key);
      unpaired.delete(now);
      yield* fields(value, member(actual, now), [...trail, key], renewals);
    }
    for (const key of unpaired) yield { trail: [...trail, key], recorded: undefined, actual: actual[key] };
  } else {
    yield { trail, recorded, actual };
    if (typeof recorded !== 'string' || typeof actual !== 'string' || recorded === actual) return;
    // A token is new each time, but whom it names and what it allows are not.
    const [ours, theirs] = [claimsIn(recorded), claimsIn(actual)];
    if (ours && theirs) yield* fields(ours, theirs, [...trail, 'claims'], renewals);
  }
}

/** The path that stands for a member which only one of two objects has: its own, unless the app made its key. */
function loneMemberPath({ trail, recorded, actual }: Field): string | undefined {
  const key = trail.at(-1);
  if (typeof key !== 'string' || (recorded !== undefined && actual !== undefined)) return undefined;
  const isName = /^[a-z_$@.-]+$/.test(key.replace(/[A-Z](?=[a-z])/g, ''));
  return isName ? pathOf(trail) : `${pathOf(trail.slice(0, -1))}.${WORD_HOLE}`;
}

function areAlike(field: Field): field is Field & { recorded: Json; actual: Json } {
  const { recorded, actual } = field;
  return recorded !== undefined && actual !== undefined && isScalar(recorded) && typeOf(recorded) === typeOf(actual);
}

export function compare(recorded: Json, actual: Json, noise: NoiseMap, renewals: Renewals): Comparison {
  const comparison: Comparison = { differences: [], renewed: [] };
  for (const field of fields(recorded, actual, [], renewals)) {
    if (equal(field.recorded, field.actual)) continue;
    const pairs = pairsIn(field, noise[pathOf(field.trail)]);
    if (pairs && !pairs.some(([old, now]) => contradicts(old, now, renewals))) {
      for (const [old, now] of pairs)
        if (old.length >= MIN_CARRIED_LENGTH) comparison.renewed.push({ recorded: old, renewed: now });
    } else if (!isFree(field, noise)) comparison.differences.push(field);
  }
  return comparison;
}

/** Whether the app has already made another value for `recorded` than this one. */
function contradicts(recorded: string, renewed: string, renewals: Renewals): boolean {
  // Two numbers or times that were equal while recording may have been so by chance.
  if (recorded.length < UNIQUE_LENGTH || /^[\d.:+TZ -]+$| GMT$/.test(recorded)) return false;
  // So may two tokens that were signed in one second. Their claims are compared instead.
  return (renewals.get(recorded) ?? renewed) !== renewed && claimsIn(recorded) === undefined;
}

/** Whether anything, or nothing, may stand in a field. */
export function isFree(field: Field, noise: NoiseMap): boolean {
  const { trail } = field;
  if (noise[loneMemberPath(field) ?? ''] === ANYTHING) return true;
  return [...trail, ''].some((_key, length) => noise[pathOf(trail.slice(0, length))] === ANYTHING);
}

function pairsIn(field: Field, pattern: string | undefined): [string, string][] | undefined {
  if (pattern === undefined || !areAlike(field)) return undefined;
  const [old = [], now] = [fillings(pattern, asText(field.recorded)), fillings(pattern, asText(field.actual))];
  if (now?.some((text, index) => text !== old[index] && LOST.test(text))) return undefined;
  return now && old.map((text, index) => [text, now[index] ?? text]);
}
