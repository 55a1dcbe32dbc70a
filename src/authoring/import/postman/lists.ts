import type { Json, JsonObject } from '../../../json/value.ts';
import { listOf, objectOf, oneOrMany, textOf } from '../../../suite/fields.ts';

/** The enabled entries of one of Postman's lists. */
export function entriesOf(list: Json | undefined): JsonObject[] {
  return listOf(list)
    .map(objectOf)
    .filter(({ disabled, enabled }) => disabled !== true && enabled !== false);
}

/** Its entries by key. A key that is repeated gets a list. */
export function fieldsOf(
  list: Json | undefined,
  read: (value: string, key: string, entry: JsonObject) => Json,
): JsonObject {
  const fields = new Map<string, Json>();
  for (const entry of entriesOf(list)) {
    const key = textOf(entry.key) ?? '';
    const value = read(textOf(entry.value) ?? '', key, entry);
    const earlier = fields.get(key);
    if (key !== '') fields.set(key, earlier === undefined ? value : [...oneOrMany(earlier), value]);
  }
  return Object.fromEntries(fields);
}
