import { type Json, member } from '../json/value.ts';
import { nearMiss } from '../system/spelling.ts';

// An unknown key is only a warning, unless passing over it would drop a check without failing anything.

/** Other tools' words for our keys. */
const SYNONYMS: Record<string, string[]> = {
  assert: ['assertions', 'assertion', 'expect', 'expects', 'expectations', 'check', 'checks', 'validate', 'verify'],
  expected: ['value', 'equals', 'expected_value'],
  key: ['jsonpath', 'field', 'header'],
  not: ['negate', 'invert'],
};

/** Keys that are easily indented too far, or not far enough. */
const HOMES: Record<string, string> = {
  assert: 'in a step, level with its "url"',
  response: 'in a step, level with its "url"',
  resp: 'in a step, level with its "url"',
  extract: 'in a step, level with its "url"',
  include: 'in an item of "steps"',
  steps: 'at the top of a suite, or under "spec" where there is one',
  expected: 'in an item of "assert"',
  expected_string: 'in an item of "assert"',
  not: 'in an item of "assert"',
};

const STATUS_KEY = /^(?:expect(?:ed)?[-_]?)?status(?:[-_]?code)?$/i;

export interface KeyVerdict {
  message: string;
  harmless?: true;
  /** The known key that it stands for. */
  meant?: string;
}

export function judgeUnknownKey(key: string, value: Json, known: readonly string[]): KeyVerdict {
  const unknown = `unknown key "${key}"`;
  const home = member(HOMES, key);
  if (home !== undefined) return { message: `"${key}" would be ignored here. It belongs ${home}.` };
  const meant = known.find((name) => member(SYNONYMS, name)?.includes(key.toLowerCase())) ?? nearMiss(key, known);
  if (meant !== undefined) return { message: `${unknown}. Did you mean "${meant}"?`, meant };
  const inAssertion = known.includes('expected');
  if (inAssertion && value === null) {
    // {expected: Hello, world} is valid YAML: it expects "Hello", and has a key "world".
    return { message: `${unknown} with no value. Inside { }, a comma ends a value: quote a value that holds one.` };
  }
  if (STATUS_KEY.test(key) && (inAssertion || known.includes('assert') || known.includes('status'))) {
    return { message: `${unknown}. Check a status with assert: [{type: status_code, expected: 200}].` };
  }
  return { message: `${unknown} is ignored.`, harmless: true };
}
