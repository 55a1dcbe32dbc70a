/** A number that a double would change: `9007199254740993` loses a digit, `1.10` its spelling. */
export class ExactNumber {
  constructor(readonly text: string) {}

  toString(): string {
    return this.text;
  }

  /** The YAML parser turns a mapping key into text only when its object has a tag of its own. */
  get [Symbol.toStringTag](): string {
    return 'ExactNumber';
  }
}

export type Scalar = null | boolean | number | string | ExactNumber;
export type Json = Scalar | Json[] | JsonObject;
export interface JsonObject {
  [key: string]: Json;
}
export type JsonType = 'null' | 'boolean' | 'number' | 'string' | 'array' | 'object';

export const NUMBER_SYNTAX = /^-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?$/;

export function numberFromText(text: string): number | ExactNumber {
  const value = Number(text);
  return String(value) === text ? value : new ExactNumber(text);
}

export function isNumber(value: unknown): value is number | ExactNumber {
  return typeof value === 'number' || value instanceof ExactNumber;
}

/** An integer that a double cannot tell from its neighbour. */
export function isLongInteger(value: unknown): boolean {
  return isNumber(value) && /^-?\d+$/.test(String(value)) && !Number.isSafeInteger(Number(String(value)));
}

export function isObject(value: unknown): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value) && !(value instanceof ExactNumber);
}

export function isScalar(value: Json): value is Scalar {
  return typeof value !== 'object' || value === null || value instanceof ExactNumber;
}

export function typeOf(value: Json): JsonType {
  if (value === null) return 'null';
  if (Array.isArray(value)) return 'array';
  if (isNumber(value)) return 'number';
  return typeof value as 'boolean' | 'string' | 'object';
}

/** Own members only, so that `constructor` and `__proto__` are keys like any other. */
export function member<T>(object: Readonly<Record<string, T>>, key: string): T | undefined {
  return Object.hasOwn(object, key) ? object[key] : undefined;
}

export function mapValues<T, U>(object: Readonly<Record<string, T>>, change: (value: T, key: string) => U) {
  return Object.fromEntries(Object.entries(object).map(([key, value]) => [key, change(value, key)]));
}

/** A copy in which every scalar has been through `change`. */
export function mapScalars(value: Json, change: (scalar: Scalar) => Json): Json {
  if (isScalar(value)) return change(value);
  if (Array.isArray(value)) return value.map((item) => mapScalars(item, change));
  return mapValues(value, (item) => mapScalars(item, change));
}

/** For libraries that know only doubles. */
export function withDoubles(value: Json): Json {
  return mapScalars(value, (scalar) => (scalar instanceof ExactNumber ? Number(scalar.text) : scalar));
}
