import type { Json, JsonObject } from '../json/value.ts';
import type { Assertion } from './model.ts';

// The model written back in the suite format, with defaults left out.

function given(fields: Record<string, Json | undefined>): JsonObject {
  return Object.fromEntries(Object.entries(fields).filter((entry): entry is [string, Json] => entry[1] !== undefined));
}

export function assertionDocument({ type, key, expected, fromString, not }: Assertion): JsonObject {
  return given({
    type,
    key: key || undefined,
    [fromString ? 'expected_string' : 'expected']: expected,
    not: not || undefined,
  });
}
