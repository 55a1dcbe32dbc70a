import { asText } from '../../json/text.ts';
import { isNumber, isObject, isScalar, type Json } from '../../json/value.ts';
import type { Trail } from '../../suite/noise.ts';

export type Mutation =
  | 'status changed'
  | 'field removed'
  | 'field renamed'
  | 'type changed'
  | 'value changed'
  | 'list emptied'
  | 'body emptied';

/** Each way to alter a body at one place, where `value` stands. */
export function* mutationsAt(body: Json, trail: Trail, value: Json): Generator<[Mutation, Json]> {
  const key = trail.at(-1);
  const put = (other: Json) => changed(body, trail, () => other);
  if (typeof key === 'string') {
    const rekeyed = (keys: string[]) =>
      changed(body, trail.slice(0, -1), (parent) =>
        Object.fromEntries(
          Object.entries(parent ?? {}).flatMap(([name, item]) =>
            (name === key ? keys : [name]).map((own) => [own, item]),
          ),
        ),
      );
    yield ['field removed', rekeyed([])];
    yield ['field renamed', rekeyed([`${key}_renamed`])];
  }
  yield ['type changed', put(retyped(value))];
  if (isScalar(value) && value !== null) yield ['value changed', put(another(value))];
  if (Array.isArray(value) && value.length > 0) yield ['list emptied', put([])];
}

function changed(value: Json, [key, ...rest]: Trail, change: (value: Json) => Json): Json {
  if (key === undefined) return change(value);
  if (Array.isArray(value)) return value.map((item, index) => (index === key ? changed(item, rest, change) : item));
  return isObject(value) ? { ...value, [key]: changed(value[key] ?? null, rest, change) } : value;
}

/** As bugs do it: a number or a flag comes as text. */
function retyped(value: Json): Json {
  if (!isScalar(value)) return Array.isArray(value) ? {} : [];
  return typeof value === 'string' ? 0 : asText(value);
}

function another(value: Json): Json {
  if (isNumber(value)) return Number(asText(value)) === 1 ? 2 : 1;
  return typeof value === 'boolean' ? !value : value === 'altered' ? 'changed' : 'altered';
}

/** One of the same class, which is what a loose assertion lets through. */
export function otherStatus(seen: readonly number[]): number {
  let status = Math.floor((seen[0] ?? 200) / 100) * 100;
  while (seen.includes(status)) status++;
  return status;
}
