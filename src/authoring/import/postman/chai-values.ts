import { STATUS_CODES } from 'node:http';
import { pathOf } from '../../../json/path/parse.ts';
import { asText, stringifyJson } from '../../../json/text.ts';
import { isObject, isScalar, type Json, type JsonObject, mapValues } from '../../../json/value.ts';
import { compileSchema } from '../../../runner/assert/json-schema.ts';
import { SuiteFault } from '../../../runner/faults.ts';
import type { Trail } from '../../../suite/noise.ts';
import { placeholdersIn } from '../../../suite/template.ts';
import { type Node, patternOf, type Term, type Terms, Unknown } from './terms.ts';

// Chai's words about a value. What they become must fail wherever Chai does, also where Chai refuses a value's type.

const CONSTANTS: Record<string, Json> = { true: true, false: false, null: null };
export const COMPARISONS: Record<string, string> = {
  above: '>',
  gt: '>',
  greaterThan: '>',
  below: '<',
  lt: '<',
  lessThan: '<',
  least: '>=',
  gte: '>=',
  most: '<=',
  lte: '<=',
};

const ORDERS: Record<string, string> = {
  '>': 'json_greater_than',
  '<': 'json_less_than',
  '>=': 'json_at_least',
  '<=': 'json_at_most',
};

export interface Link {
  word: string;
  args?: Node[];
}

/** The words that came earlier in the chain. */
interface Flags {
  not: boolean;
  deep: boolean;
}

export const negated = (assertion: JsonObject, not: boolean) => (not ? { ...assertion, not } : assertion);

export function equality(subject: Term, expected: Json): JsonObject {
  if (subject.kind === 'status') return { type: 'status_code', expected: statusOf(expected) };
  if (subject.kind === 'header') return { type: 'header_equal', key: subject.name, expected };
  if (subject.kind === 'json') return { type: 'json_strict_equal', key: pathOf(subject.trail), expected };
  throw new Unknown();
}

/** The text "200" is no status to Chai, and would be one here. */
function statusOf(value: Json): Json {
  if (typeof value === 'string' && /^\d+$/.test(value)) throw new Unknown();
  return Array.isArray(value) ? value.map(statusOf) : value;
}

/** Without `deep`, Chai compares lists and objects by identity. */
function comparable(value: Json, deep: boolean): Json {
  if (deep || isScalar(value)) return value;
  throw new Unknown();
}

/** For an operator such as `>=`. */
export function comparison(subject: Term, operator: string, limit: Json): JsonObject[] {
  if (subject.kind !== 'json' || typeof limit !== 'number') throw new Unknown();
  return [{ type: ORDERS[operator] ?? '', key: pathOf(subject.trail), expected: limit }];
}

/** Postman passes over what it does not know in a schema. Here that is an error, which would stop the whole suite. */
export function schemaAssertion(key: string, schema: Json): JsonObject {
  try {
    compileSchema(schema);
  } catch (error) {
    throw error instanceof SuiteFault ? new Unknown() : error;
  }
  return { type: 'schema', ...(key !== '$' && { key }), expected: schema };
}

export const isInclusion = (word: string) => /^(?:includes?|contains?|string)$/.test(word);

export function aboutValue(subject: Term, link: Link, terms: Terms, flags: Flags): JsonObject[] {
  const { word, args: [first] = [] } = link;
  const only = (assertion: JsonObject) => [negated(assertion, flags.not)];
  if (subject.kind === 'reason' && /^(?:eqls?|eq|equals?)$/.test(word))
    return only(statusNamed((reason) => reason === terms.value(first)));
  if (/^(?:eqls?|eq|equals?)$/.test(word))
    return only(equality(subject, comparable(terms.value(first), flags.deep || word.startsWith('eql'))));
  if (Object.hasOwn(CONSTANTS, word)) return only(equality(subject, CONSTANTS[word] ?? null));
  if (subject.kind === 'json') return aboutJson(subject.trail, link, terms, flags);

  const pattern = word === 'match' ? patternOf(first) : undefined;
  if (subject.kind === 'status' && word === 'oneOf')
    return only({ type: 'status_code_in', expected: statusOf(terms.value(first)) });
  if (subject.kind === 'time' && Object.hasOwn(COMPARISONS, word) && COMPARISONS[word]?.startsWith('<'))
    return only({ type: 'response_time', expected: terms.value(first) });
  if (subject.kind === 'text' && isInclusion(word))
    return only({ type: 'body_contains', expected: terms.value(first) });
  if (subject.kind === 'header' && pattern)
    return only({ type: 'header_matches', key: subject.name, expected: pattern });
  if (subject.kind === 'header' && isInclusion(word))
    return only({ type: 'header_contains', key: subject.name, expected: terms.value(first) });
  throw new Unknown();
}

function aboutJson(trail: Trail, link: Link, terms: Terms, { not, deep }: Flags): JsonObject[] {
  const { word, args: [first, second] = [] } = link;
  const key = pathOf(trail);
  const only = (assertion: JsonObject) => [negated(assertion, not)];
  const isNot = (type: string, at = trail) => ({ type: 'json_type', key: pathOf(at), expected: type, not: true });
  // Reading a member of what is missing throws in a script, so an absence counts only inside something that is there.
  const owner = (at: Trail) => (at.length > 0 ? [isNot('null', at)] : []);
  const access = trail.map((part) => `?.[${JSON.stringify(part)}]`).join('');
  const holds = (test: string, kind?: string) => {
    const verdict = (kind ? `${kind} && ` : '') + (not ? `!(${test})` : test);
    return {
      type: 'custom_functions',
      expected: `function(res) { const value = res.json${access}; return ${verdict} }`,
    };
  };

  if (word === 'property') {
    const inner = [...trail, terms.literal(first)];
    if (second) return only(equality({ kind: 'json', trail: inner }, comparable(terms.value(second), deep)));
    return [...(not ? owner(trail) : []), ...only({ type: 'json_exists', key: pathOf(inner) })];
  }
  if (/^an?$/.test(word)) {
    const expected = asText(terms.value(first)).toLowerCase();
    if (/^(?:string|number|boolean|null|array|object)$/.test(expected))
      return only({ type: 'json_type', key, expected });
  }
  if (/^length(?:Of)?$/.test(word))
    return [isNot('object'), ...only({ type: 'json_length', key, expected: terms.value(first) })];
  if (word === 'empty') return only({ type: 'json_length', key, expected: 0 });
  if (word === 'undefined')
    return [...(not ? [] : owner(trail.slice(0, -1))), negated({ type: 'json_exists', key }, !not)];
  if (word === 'exist' || word === 'ok')
    return [
      ...(not ? owner(trail.slice(0, -1)) : []),
      holds(word === 'ok' ? 'Boolean(value)' : 'value !== undefined && value !== null'),
    ];
  if (Object.hasOwn(COMPARISONS, word)) {
    const assertions = comparison({ kind: 'json', trail }, COMPARISONS[word] ?? '', terms.value(first));
    return [{ type: 'json_type', key, expected: 'number' }, ...assertions.flatMap(only)];
  }
  if (word === 'oneOf') return only({ type: 'schema', key, expected: { enum: terms.value(first) } });
  if (isInclusion(word)) {
    // json_contains would also find a text inside an element, or a part of a member, and Chai does not.
    const part = terms.value(first);
    if (!isScalar(part)) return [{ type: 'schema', key, expected: including(part, { not, deep }) }];
    // The function for the rest of the script knows a variable's type, and this one does not.
    if (placeholdersIn(part).length > 0) throw new Unknown();
    const kinds = `typeof value === "string"${word === 'string' ? '' : ' || Array.isArray(value)'}`;
    return [holds(`value.includes(${stringifyJson(part)})`, `(${kinds})`)];
  }
  const pattern = word === 'match' ? patternOf(first) : undefined;
  if (pattern) return only({ type: 'json_matches', key, expected: pattern });
  throw new Unknown();
}

/** The schema of an object that has these members or, with `deep`, of a list that has this item. */
function including(part: Json, { not, deep }: Flags): JsonObject {
  if (!isObject(part)) throw new Unknown();
  const properties = mapValues(part, (value) => ({ const: comparable(value, deep) }));
  const members = { type: 'object', required: Object.keys(part), properties };
  const schema = deep ? { anyOf: [members, { type: 'array', contains: { const: part } }] } : members;
  return not ? { type: ['object', 'array'], not: schema } : schema;
}

export function statusNamed(fits: (reason: string) => boolean): JsonObject {
  const codes = Object.entries(STATUS_CODES).flatMap(([code, reason = '']) => (fits(reason) ? Number(code) : []));
  if (codes.length === 0) throw new Unknown();
  return { type: 'status_code_in', expected: codes };
}
