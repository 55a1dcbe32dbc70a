import { equal } from '../../json/compare.ts';
import { pathOf } from '../../json/path/parse.ts';
import { asText } from '../../json/text.ts';
import { isObject, isScalar, type Json, type JsonObject, member, typeOf } from '../../json/value.ts';
import { isCloseTo, timesIn } from '../../sandbox/noise/times.ts';
import type { Trail } from '../../suite/noise.ts';
import { asLiteral } from '../../suite/template.ts';

/** One thing, as run 1 and as run 2 had it. */
export type Pair<T> = readonly [T, T];

/** A place that both runs' answers have. */
export interface Field {
  trail: Trail;
  values: Pair<Json>;
  /** It stands in a list that differs between the runs, so equal values may be chance. */
  isAdrift: boolean;
}

/** A list's later elements are built like its first. */
const MAX_ELEMENTS = 3;

export function* fieldsOf(values: Pair<Json>, trail: Trail = [], isAdrift = false): Generator<Field> {
  yield { trail, values, isAdrift };
  const [one, two] = values;
  if (Array.isArray(one) && Array.isArray(two)) {
    const drifts = one.length !== two.length;
    for (let index = 0; index < Math.min(one.length, two.length, drifts ? 1 : MAX_ELEMENTS); index++) {
      yield* fieldsOf([one[index] ?? null, two[index] ?? null], [...trail, index], isAdrift || drifts);
    }
  } else if (isObject(one) && isObject(two)) {
    for (const [key, value] of Object.entries(two)) {
      const earlier = member(one, key);
      if (earlier !== undefined) yield* fieldsOf([earlier, value], [...trail, key], isAdrift);
    }
  }
}

export interface Surroundings {
  /** The variables before the step. */
  variables: Pair<ReadonlyMap<string, Json>>;
  /** Whether a value must not be written into a suite: a secret, or the app's own address. */
  isPrivate(text: string, key: string): boolean;
  isNoise(trail: Trail): boolean;
}

/**
 * The assertions that could hold a field, the strictest first. One that varies is held to its type, or to the variable
 * that it echoes.
 */
export function candidates({ trail, values, isAdrift }: Field, around: Surroundings): JsonObject[] {
  const [one, two] = values;
  const key = asLiteral(pathOf(trail));
  const name = String(trail.findLast((part) => typeof part === 'string') ?? '');
  const loose: JsonObject[] = [
    { type: 'json_type', key, expected: typeOf(two) },
    { type: 'json_exists', key },
  ];
  if (around.isNoise(trail)) return loose;
  if (Array.isArray(two)) {
    const length: JsonObject[] = isAdrift ? [] : [{ type: 'json_length', key, expected: two.length }];
    return [...loose, ...length, { type: 'json_exists', key: `${key}[0]` }];
  }
  if (!isScalar(two) || isAdrift) return loose;

  const text = asText(two);
  // An app may give the same id twice, once the first has been deleted, and the same time within a second.
  const isId = /^(?:_?id|uuid)$|_id$|[a-z]I[dD]$/.test(name);
  const isOfNow = timesIn(text).some((time) => isCloseTo(Date.now(), time));
  const isSteady = equal(one, two) && !isOfNow && !around.isPrivate(text, name);
  const echo = !isSteady || isId ? echoOf(values, around.variables) : undefined;
  // The text around the variable may be private.
  if (echo !== undefined && !around.isPrivate(echo, ''))
    return [{ type: 'json_strict_equal', key, expected: echo }, { type: 'json_equal', key, expected: echo }, ...loose];
  if (!isSteady || isId) return loose;
  return [{ type: 'json_strict_equal', key, expected: typeof two === 'string' ? asLiteral(two) : two }, ...loose];
}

/** A template that gives the value in both runs. */
function echoOf([one, two]: Pair<Json>, [before, after]: Surroundings['variables']): string | undefined {
  const [first, second] = [asText(one), asText(two)];
  const texts = [...after].map(([name, value]) => ({ name, old: asText(before.get(name) ?? ''), now: asText(value) }));
  const whole = texts.findLast(({ old, now }) => old === first && now === second);
  if (whole) return `{{${whole.name}}}`;
  const part = texts.find(
    ({ old, now }) => old !== now && now.length >= 6 && second.includes(now) && second.split(now).join(old) === first,
  );
  return part && second.split(part.now).map(asLiteral).join(`{{${part.name}}}`);
}
