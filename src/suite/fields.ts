import { asText } from '../json/text.ts';
import { isObject, type Json, type JsonObject } from '../json/value.ts';

// Readers for a document's fields. They let a wrong type pass as "not given": the schema check has reported it, and
// the rest of the suite should still be looked at.

const EMPTY: JsonObject = Object.freeze({});

export function objectOf(value: Json | undefined): JsonObject {
  return isObject(value) ? value : EMPTY;
}

export function listOf(value: Json | undefined): Json[] {
  return Array.isArray(value) ? value : [];
}

/** A list as it is, and a single value as a list of one. */
export function oneOrMany(value: Json): Json[] {
  return Array.isArray(value) ? value : [value];
}

export function textOf(value: Json | undefined): string | undefined {
  return value === undefined || value === null || value === '' ? undefined : asText(value);
}

export function numberOf(value: Json | undefined): number | undefined {
  const number = Number(textOf(value));
  return Number.isFinite(number) ? number : undefined;
}
