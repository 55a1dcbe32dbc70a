import { canonicalNumber, contains, equal, includesText, looselyEqual } from '../../json/compare.ts';
import { asText, parseJson, stringifyJson } from '../../json/text.ts';
import { isNumber, isObject, isScalar, type Json, member, typeOf } from '../../json/value.ts';
import { placeholdersIn } from '../../suite/template.ts';
import { SuiteFault } from '../faults.ts';
import type { HttpResponse } from '../http/message.ts';
import { type Found, lookUp } from '../lookup/index.ts';
import { absentInExpected, absentInPath } from './absent-member.ts';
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

/** Judges the value at the assertion's key. A missing one fails, inverted or not. */
export async function atPath(
  input: CheckInput,
  verb: string,
  expected: Json,
  judge: (actual: Json, isList: boolean) => Judgement,
  wantsList = Array.isArray(expected),
): Promise<Outcome> {
  const { assertion, response, values } = input;
  const found = await lookUp(assertion.key, response, values, wantsList);
  const { subject, value: actual, isList, query } = found;
  // An XPath that finds no node cannot tell an empty list from a misspelt name.
  const isMissing = actual === undefined || (assertion.not && !query && isEmptyList(found));
  if (isMissing) return { holds: false, unanswerable: true, subject, verb, expected, actual: undefined };
  const judged = (assertion.not && slipInPath(found, response, false)) || judge(actual, isList);
  // Expecting no match says "none" just as `not` does.
  const slip = !assertion.not && judged.holds && slipInPath(found, response, true);
  return { subject, verb, expected, actual, ...(slip || judged) };
}

function isEmptyList({ isList, value }: Found): boolean {
  return isList && Array.isArray(value) && value.length === 0;
}

function slipInPath(found: Found, { json = null }: HttpResponse, asksForAbsence: boolean): Judgement | undefined {
  return found.query && isEmptyList(found) ? noItemHas(absentInPath(found.query, json, asksForAbsence)) : undefined;
}

function noItemHas(name: string | undefined): Judgement | undefined {
  if (name === undefined) return undefined;
  const detail = `no item has a member "${name}", so this could not fail; correct the name, or say that none has it with a path that ends in it`;
  return { holds: false, unanswerable: true, detail };
}

/** A list of matches is never one value, so with `not` such an assertion could not fail. */
export const LIST_FOR_A_VALUE: Judgement = {
  holds: false,
  unanswerable: true,
  detail:
    'a path with *, .., a slice or a filter always gives a list; expect a list, use json_array_contains, or compare inside a filter',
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
  const { not, expected: written } = input.assertion;
  const sought = expected.parsed ?? expected.value;
  if (!isScalar(sought) && Object.keys(sought).length === 0 && placeholdersIn(written).length === 0) {
    const remedy = 'Use json_type for its kind, or json_equal to say that it is empty';
    throw new SuiteFault(`every ${typeOf(sought)} contains ${stringifyJson(sought)}. ${remedy}`);
  }
  return atPath(input, 'contain', sought, (actual) => {
    const slip = not && Array.isArray(actual) && noItemHas(absentInExpected(actual, sought));
    const isAsSent =
      actual === input.response.json && expected.parsed === undefined && /":\s/.test(expected.text ?? '');
    if (isAsSent && input.response.text.includes(expected.text ?? '')) return { holds: true };
    return slip || emptyListIn(sought, actual) || judgeContains(actual, expected);
  });
};

/** `{errors: []}` is meant as "no errors", but every list contains the empty one. */
function emptyListIn(sought: Json, actual: Json | undefined): Judgement | undefined {
  if (!isObject(sought) || !isObject(actual)) return undefined;
  for (const [name, part] of Object.entries(sought)) {
    const value = member(actual, name);
    if (Array.isArray(part) && part.length === 0 && Array.isArray(value) && value.length > 0)
      return { holds: false, detail: `"${name}" is not empty; for any list, use json_type` };
    const deeper = emptyListIn(part, value);
    if (deeper) return deeper;
  }
  return undefined;
}

/** A name is never one of a list of objects, nor a list one of a list of names, so with `not` neither could fail. */
function ofAnotherKind(items: readonly Json[], expected: readonly Json[]): Judgement | undefined {
  const kindOf = (value: Json) => (isScalar(value) ? 'plain value' : typeOf(value));
  const kinds = new Set(items.filter((item) => item !== null).map(kindOf));
  if (kinds.size === 0 || expected.some((value) => value === null || kinds.has(kindOf(value)))) return undefined;
  return { holds: false, unanswerable: true, detail: `no item is of that kind, only: ${[...kinds].join(', ')}` };
}

export const jsonArrayContains: Check = (input) => {
  const { value, parsed = value } = expectedOf(input);
  const judge = (actual: Json): Judgement => {
    if (!Array.isArray(actual)) return { holds: false, unanswerable: true, detail: 'it is not an array' };
    const slip =
      input.assertion.not && (noItemHas(absentInExpected(actual, parsed)) ?? ofAnotherKind(actual, [parsed, value]));
    return slip || { holds: actual.some((item) => contains(item, parsed) || contains(item, value)) };
  };
  return atPath(input, 'have an element that contains', parsed, judge, true);
};

export const jsonExists: Check = async (input) => {
  const wanted = expectsPresence(input);
  const { assertion, response, values } = input;
  const found = await lookUp(assertion.key, response, values);
  if (!found.query && (typeof found.value === 'boolean' || typeof found.value === 'number'))
    throw new SuiteFault('this XPath computes a value, which always exists. Compare it with json_equal');
  const actual = isEmptyList(found) ? undefined : found.value;
  const verb = wanted ? 'exist' : 'be absent';
  const slip = wanted === assertion.not && slipInPath(found, response, true);
  return {
    holds: (actual !== undefined) === wanted,
    subject: found.subject,
    verb,
    expected: undefined,
    actual,
    ...slip,
  };
};

const TYPE_NAMES = ['string', 'number', 'integer', 'boolean', 'null', 'array', 'object'];

export const jsonType: Check = (input) => {
  const type = expectedText(input).trim().toLowerCase();
  if (!TYPE_NAMES.includes(type))
    throw new SuiteFault(`json_type expects one of ${TYPE_NAMES.join(', ')}, not "${type}"`);
  return atPath(input, 'have the type', type, (actual, isList) => {
    if (isList && type !== 'array') return LIST_FOR_A_VALUE;
    if (isList)
      throw new SuiteFault(
        'a path with *, .., a slice or a filter always gives an array. Use json_exists or json_length',
      );
    const isInteger = isNumber(actual) && !canonicalNumber(actual).includes('e-');
    const holds = type === 'integer' ? isInteger : type === typeOf(actual);
    return { holds, actual: `${typeOf(actual)}: ${stringifyJson(actual)}`, plain: true };
  });
};

export const jsonLength: Check = (input) => {
  const expected = expectedNumber(input, '3');
  const judge = (actual: Json): Judgement => {
    const items = typeof actual === 'string' ? [...actual] : isObject(actual) ? Object.keys(actual) : actual;
    if (!Array.isArray(items)) return { holds: false, unanswerable: true, detail: `a ${typeOf(actual)} has no length` };
    return { holds: items.length === expected, actual: items.length };
  };
  return atPath(input, 'have the length', expected, judge, true);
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
