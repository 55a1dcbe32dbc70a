import { canonicalNumber, contains, equal, looselyEqual } from '../../json/compare.ts';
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

function listHint(isList: boolean, expected: Json): string | undefined {
  return isList && !Array.isArray(expected) ? 'a path with *, .., a slice or a filter always gives a list' : undefined;
}

export const jsonEqual: Check = (input) => {
  const { value, text, parsed } = expectedOf(input);
  return atPath(input, 'equal', value, (actual, isList) => ({
    holds: looselyEqual(actual, value) || actual === text || equal(actual, parsed),
    expected: parsed !== undefined && !isScalar(parsed) ? parsed : value,
    detail: listHint(isList, parsed ?? value),
  }));
};

export const jsonStrictEqual: Check = (input) => {
  const { value, parsed } = expectedOf(input);
  // `expected: "7"` is a string. Quoted JSON for an object, a list or a string can only be meant as that JSON.
  const spelledOut = parsed !== undefined && (typeof parsed === 'string' || !isScalar(parsed)) ? parsed : value;
  return atPath(input, 'strictly equal', spelledOut, (actual, isList) => {
    const onlyTypeDiffers = typeOf(actual) !== typeOf(value) && looselyEqual(actual, value);
    return {
      holds: equal(actual, spelledOut) || actual === value,
      detail: onlyTypeDiffers ? `a ${typeOf(actual)} came, not a ${typeOf(value)}` : listHint(isList, spelledOut),
    };
  });
};

function valueContains(actual: Json, { value, text, parsed }: Expected): boolean {
  if (typeof actual === 'string') return actual.includes(typeof value === 'string' ? value : (text ?? asText(value)));
  const json = typeof value === 'string' && text === undefined ? parseJson(value) : parsed;
  if (typeof value === 'string' && json === undefined && stringifyJson(actual).includes(value)) return true;
  return [value, json].some((part) => {
    if (part === undefined) return false;
    return contains(actual, Array.isArray(actual) && !Array.isArray(part) ? [part] : part);
  });
}

export const jsonContains: Check = (input) => {
  const expected = expectedOf(input);
  return atPath(input, 'contain', expected.parsed ?? expected.value, (actual) => ({
    holds: valueContains(actual, expected),
  }));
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
  return atPath(input, 'have the type', type, (actual) => ({
    holds:
      type === typeOf(actual) || (type === 'integer' && isNumber(actual) && !canonicalNumber(actual).includes('e-')),
    actual: `${typeOf(actual)}: ${stringifyJson(actual)}`,
    plain: true,
  }));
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
  return atPath(input, 'match', source, (actual) => {
    // Otherwise the text "null" would satisfy a pattern such as `.+`.
    if (actual === null) return { holds: false, unanswerable: true, plain: true, detail: 'null is no text to match' };
    return { holds: test(asText(actual)), plain: true };
  });
};
