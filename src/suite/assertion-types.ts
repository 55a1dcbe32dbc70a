import { member } from '../json/value.ts';

interface Needs {
  key?: true;
  expected?: true;
  /** When it holds, for the manual and for editors. */
  holds: string;
}

export const ASSERTION_TYPES = {
  status_code: { expected: true, holds: 'the status is `expected`: 201' },
  status_code_class: { expected: true, holds: 'the status is in the class `expected`: 2xx' },
  status_code_in: { expected: true, holds: 'the status is one of `expected`: "200,201" or a list' },
  json_equal: { expected: true, holds: 'the value at `key` is deeply equal; scalars may be equal as text' },
  json_strict_equal: { expected: true, holds: 'the value at `key` is deeply equal, types included' },
  json_contains: { expected: true, holds: 'subset of an object, members of an array, part of a string' },
  json_array_contains: { expected: true, holds: 'some element of the array at `key` contains `expected`' },
  json_exists: { key: true, holds: 'there is a value at `key`, null included' },
  json_type: { expected: true, holds: 'string, number, integer, boolean, null, array or object' },
  json_length: { expected: true, holds: 'the array, string or object at `key` has this length' },
  json_matches: { expected: true, holds: 'the value at `key` matches the regular expression' },
  json_greater_than: { expected: true, holds: 'the number at `key` is greater than `expected`' },
  json_less_than: { expected: true, holds: 'the number at `key` is less than `expected`' },
  json_at_least: { expected: true, holds: 'the number at `key` is `expected` or more' },
  json_at_most: { expected: true, holds: 'the number at `key` is `expected` or less' },
  header_equal: { key: true, expected: true, holds: 'the header `key` is `expected`' },
  header_contains: { key: true, expected: true, holds: 'the header `key` contains `expected`' },
  header_exists: { key: true, holds: 'the header `key` is there' },
  header_matches: { key: true, expected: true, holds: 'the header `key` matches the regular expression' },
  body_contains: { expected: true, holds: 'the body contains the text' },
  response_time: { expected: true, holds: 'the response took at most this many milliseconds' },
  schema: { expected: true, holds: 'the value at `key`, or the body, fits the JSON Schema' },
  custom_functions: { expected: true, holds: 'function(req, res) returns true or {passed: true}' },
} as const satisfies Record<string, Needs>;

export type AssertionType = keyof typeof ASSERTION_TYPES;

const ALIASES: Record<string, AssertionType> = { '': 'json_equal', json_path: 'json_equal' };

export const ASSERTION_NAMES = [...Object.keys(ASSERTION_TYPES), 'json_path'];

export function assertionType(written: string): AssertionType | undefined {
  const name = written.trim().toLowerCase();
  return Object.hasOwn(ASSERTION_TYPES, name) ? (name as AssertionType) : member(ALIASES, name);
}

export function needsOf(type: AssertionType): Needs {
  return ASSERTION_TYPES[type];
}

export function isStatusAssertion(type: AssertionType): boolean {
  return type.startsWith('status_code');
}

/** Whether an assertion has a `key` that its type would not read. One that only names what the type looks at is harmless. */
export function ignoresKey({ type, key }: { type: AssertionType; key: string }): boolean {
  if (key === '' || type === 'schema' || /^(?:json|header)_/.test(type)) return false;
  const subject = isStatusAssertion(type)
    ? /^status(?:_?code)?$/i
    : type === 'response_time'
      ? /^response_time$/
      : /^(?:\$|body)$/;
  return !subject.test(key);
}
