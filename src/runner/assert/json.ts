import { canonicalNumber, contains, equal, includesText, looselyEqual } from '../../json/compare.ts';
import { asText, parseJson, stringifyJson } from '../../json/text.ts';
import { isNumber, isObject, isScalar, type Json, typeOf } from '../../json/value.ts';
import { SuiteFault } from '../faults.ts';
import { lookUp } from '../lookup.ts';
import { renderPath } from '../render.ts';
import type { Check, CheckInput, Outcome } from './check.ts';
import {
  type Expected,
  expectedNumber,
  expectedOf,
  expectedPattern,
  expectedText,
  expectsPresence,
} from './expected.ts';

type Judgement = Pick<Outcome, 'holds'> & Partial<Outcome>;

/** Judges the value at the assertion's path. A missing one fails, inverted or not. */
export async function atPath(
  input: CheckInput,
  verb: string,
  expected: Json,
  judge: (actual: Json, isList: boolean) => Judgement,
): Promise<Outcome> {
  const subject = renderPath(input.assertion.key, input.values) || '$';
  const { query, value: actual } = await lookUp(subject, input.response);
  if (actual === undefined) return { holds: false, unanswerable: true, subject, verb, expected, actual };
  return { subject, verb, expected, actual, ...judge(actual, query.isList) };
}

/** A list of matches is never one value, so with `not` such an assertion could not fail. */
const LIST_FOR_A_VALUE: Judgement = {
  holds: false,
  unanswerable: true,
  detail: 'a path with *, .., a slice or a filter always gives a list; expect a list, or use json_array_contains',
};

export const jsonEqual: Check = (input) => {
  const { value, parsed } = expectedOf(input);
  return atPath(input, 'equal', parsed !== undefined && !isScalar(parsed) ? parsed : value, (actual, isList) => {
    if (isList && !Array.isArray(parsed ?? value)) return LIST_FOR_A_VALUE;
    return { holds: looselyEqual(actual, value) || equal(actual, parsed) };
  });
};

export const jsonStrictEqual: Check = (input) => {
  const { value, parsed } = expectedOf(input);
  // `expected: "7"` is a string. Quoted JSON for an object, a list or a string can only be meant as that JSON.
  const spelledOut = parsed !== undefined && (typeof parsed === 'string' || !isScalar(parsed)) ? parsed : value;
  return atPath(input, 'strictly equal', spelledOut, (actual, isList) => {
    if (isList && !Array.isArray(spelledOut)) return LIST_FOR_A_VALUE;
    const onlyTypeDiffers = typeOf(actual) !== typeOf(value) && looselyEqual(actual, value);
    return {
      holds: equal(actual, spelledOut) || actual === value,
      detail: onlyTypeDiffers ? `a ${typeOf(actual)} came, not a ${typeOf(value)}` : undefined,
    };
  });
};

function judgeContains(actual: Json, { value, text, parsed }: Expected): Judgement {
  if (typeof actual === 'string') {
    return {
      holds: value !== null && includesText(actual, typeof value === 'string' ? value : (text ?? asText(value))),
    };
  }
  const isVariable = typeof value === 'string' && text === undefined;
  const json = isVariable ? (parseJson(value) ?? undefined) : parsed;
  // A variable's text stays text in an object, also when it happens to be all digits.
  const isText = json === undefined || (isVariable && isObject(actual) && !isObject(json));
  if (typeof value === 'string' && isText && actual !== null && isInJsonText(actual, value)) return { holds: true };
  if (isObject(actual) && !isObject(json ?? value) && !(typeof value === 'string' && isText)) {
    return {
      holds: false,
      unanswerable: true,
      detail: 'an object holds members; expect a mapping, or name one in "key"',
    };
  }
  const parts = json === undefined ? [value] : [value, json];
  return {
    holds: parts.some((part) => contains(actual, Array.isArray(actual) && !Array.isArray(part) ? [part] : part)),
  };
}

/** As a fragment of JSON, or as the content of a string. */
function isInJsonText(actual: Json, text: string): boolean {
  const compact = stringifyJson(actual);
  return text !== 'null' && [text, JSON.stringify(text).slice(1, -1)].some((part) => includesText(compact, part));
}

export const jsonContains: Check = (input) => {
  const expected = expectedOf(input);
  return atPath(input, 'contain', expected.parsed ?? expected.value, (actual) => judgeContains(actual, expected));
};

export const jsonArrayContains: Check = (input) => {
  const { value, parsed = value } = expectedOf(input);
  return atPath(input, 'have an element that contains', parsed, (actual) => {
    if (!Array.isArray(actual)) return { holds: false, unanswerable: true, detail: 'it is not an array' };
    return { holds: actual.some((item) => contains(item, parsed) || contains(item, value)) };
  });
};

export const jsonExists: Check = async (input) => {
  const wanted = expectsPresence(input);
  const subject = renderPath(input.assertion.key, input.values);
  const { query, value } = await lookUp(subject, input.response);
  const actual = query.isList && Array.isArray(value) && value.length === 0 ? undefined : value;
  const verb = wanted ? 'exist' : 'be absent';
  return { holds: (actual !== undefined) === wanted, subject, verb, expected: undefined, actual };
};

const TYPE_NAMES = ['string', 'number', 'integer', 'boolean', 'null', 'array', 'object'];

export const jsonType: Check = (input) => {
  const type = expectedText(input).trim().toLowerCase();
  if (!TYPE_NAMES.includes(type))
    throw new SuiteFault(`json_type expects one of ${TYPE_NAMES.join(', ')}, not "${type}"`);
  return atPath(input, 'have the type', type, (actual, isList) => {
    if (isList && type !== 'array') return LIST_FOR_A_VALUE;
    const isInteger = isNumber(actual) && !canonicalNumber(actual).includes('e-');
    const holds = type === 'integer' ? isInteger : type === typeOf(actual);
    return { holds, actual: `${typeOf(actual)}: ${stringifyJson(actual)}`, plain: true };
  });
};

export const jsonLength: Check = (input) => {
  const expected = expectedNumber(input, '3');
  return atPath(input, 'have the length', expected, (actual) => {
    const items = typeof actual === 'string' ? [...actual] : isObject(actual) ? Object.keys(actual) : actual;
    if (!Array.isArray(items)) return { holds: false, unanswerable: true, detail: `a ${typeOf(actual)} has no length` };
    return { holds: items.length === expected, actual: items.length };
  });
};

export const jsonMatches: Check = (input) => {
  const { source, test } = expectedPattern(input);
  return atPath(input, 'match', source, (actual, isList) => {
    if (isList) return LIST_FOR_A_VALUE;
    // Otherwise the text "null" would satisfy a pattern such as `.+`.
    if (actual === null) return { holds: false, unanswerable: true, plain: true, detail: 'null is no text to match' };
    return { holds: test(asText(actual)), plain: true };
  });
};
