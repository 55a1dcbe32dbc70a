import { equal } from '../../json/compare.ts';
import { pathOf } from '../../json/path/parse.ts';
import { asText, stringifyJson } from '../../json/text.ts';
import { isObject, isScalar, type Json, member, typeOf } from '../../json/value.ts';
import type { Trail } from '../../suite/noise.ts';
import { claimsIn } from './claims.ts';
import { ANYTHING, fillings, learnPattern, WORD_HOLE } from './pattern.ts';
import type { Renewals } from './renewals.ts';

/** From a field's path to its pattern. */
export type NoiseMap = Record<string, string>;

/** One place in both values. Undefined means that one of them has nothing there. */
export interface Field {
  trail: Trail;
  recorded: Json | undefined;
  actual: Json | undefined;
  /** Why the two differ, where noise would otherwise let them. */
  note?: string;
}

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

/** What a program writes where it has lost a value. It is never a new id. */
const LOST = /^(?:|undefined|null|NaN|None|nil|Invalid Date|\[object \w+\])$/;

function areAlike(field: Field): field is Field & { recorded: Json; actual: Json } {
  const { recorded, actual } = field;
  return recorded !== undefined && actual !== undefined && isScalar(recorded) && typeOf(recorded) === typeOf(actual);
}

export interface Comparison {
  /** What differs outside the noise. */
  differences: Field[];
  /** What the app has made anew, inside it. */
  renewed: [recorded: string, renewed: string][];
}

export function compare(recorded: Json, actual: Json, noise: NoiseMap, renewals: Renewals): Comparison {
  const comparison: Comparison = { differences: [], renewed: [] };
  for (const field of fields(recorded, actual, [], renewals)) {
    if (equal(field.recorded, field.actual)) continue;
    const pairs = pairsIn(field, noise[pathOf(field.trail)]);
    if (pairs && !pairs.some((pair) => renewals.contradicts(...pair))) comparison.renewed.push(...pairs);
    else if (!isFree(field, noise)) comparison.differences.push(field);
  }
  return comparison;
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

/** The noise that makes two values equal which came from the same code and the same inputs. */
export function learnNoise(
  recorded: Json,
  actual: Json,
  renewals: Renewals,
  isOfItsTime: (text: string) => boolean,
): NoiseMap {
  const noise: NoiseMap = {};
  for (const field of fields(recorded, actual, [], renewals)) {
    if (!areAlike(field)) {
      const isUnpaired = field.recorded === undefined || field.actual === undefined;
      noise[loneMemberPath(field) ?? pathOf(isUnpaired ? field.trail.slice(0, -1) : field.trail)] = ANYTHING;
      continue;
    }
    const [old, now] = [asText(field.recorded), asText(field.actual)];
    if (equal(field.recorded, field.actual) && !isOfItsTime(old)) continue;
    const pattern = learnPattern(old, now, isOfItsTime) ?? WORD_HOLE;
    const isLost = old !== now && pairsIn(field, pattern) === undefined;
    if (pattern !== old) noise[pathOf(field.trail)] = isLost ? ANYTHING : pattern;
  }
  return noise;
}

export function showValue(value: Json | undefined): string {
  return value === undefined ? '(missing)' : stringifyJson(value);
}
