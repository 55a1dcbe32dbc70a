import type { Json, JsonObject } from '../../json/value.ts';
import { listOf, objectOf, oneOrMany } from '../../suite/fields.ts';

/** One plain schema: `allOf` merged, and the first choice of `oneOf` or `anyOf` taken. */
export function flatten(schema: Json | undefined, depth = 0): JsonObject {
  const { allOf, oneOf, anyOf, ...own } = objectOf(schema);
  const choice = listOf(oneOf ?? anyOf).find((option) => objectOf(option).type !== 'null');
  const parts =
    depth > 10 ? [] : [...listOf(allOf), ...(choice ? [choice] : [])].map((part) => flatten(part, depth + 1));
  const all = [...parts, own];
  const properties = Object.assign({}, ...all.map((part) => objectOf(part.properties)));
  const merged: JsonObject = Object.assign({}, ...all, {
    properties,
    required: all.flatMap((part) => listOf(part.required)),
  });
  const guessed = Object.keys(properties).length > 0 ? 'object' : merged.items ? 'array' : 'string';
  return { ...merged, type: oneOrMany(merged.type ?? guessed).find((type) => type !== 'null') ?? 'null' };
}

export function propertiesOf(schema: Json | undefined): JsonObject {
  return objectOf(flatten(schema).properties);
}

/** Those that a client must send. */
export function requiredOf(schema: Json | undefined): string[] {
  const properties = propertiesOf(schema);
  return [...new Set(listOf(flatten(schema).required).map(String))].filter(
    (name) => !flatten(properties[name]).readOnly,
  );
}

/** The path of the first property with such a name, at the top or inside one wrapper such as `data`. */
export function findProperty(schema: Json | undefined, wanted: RegExp): string[] | undefined {
  const properties = propertiesOf(schema);
  const inner = Object.entries(properties).flatMap(([wrapper, part]) =>
    Object.keys(propertiesOf(part)).map((name) => [wrapper, name]),
  );
  return [...Object.keys(properties).map((name) => [name]), ...inner].find((trail) => wanted.test(trail.at(-1) ?? ''));
}
