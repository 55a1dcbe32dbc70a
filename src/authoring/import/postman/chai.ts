import { pathOf } from '../../../json/path/parse.ts';
import { asText, stringifyJson } from '../../../json/text.ts';
import { isObject, type Json, type JsonObject } from '../../../json/value.ts';
import { type Node, type Term, type Terms, Unknown } from './terms.ts';

const FILLERS = new Set('to be been is that which and has have with at of same but does deep'.split(' '));
const STATUS_WORDS: Record<string, number> = {
  ok: 200,
  created: 201,
  accepted: 202,
  badRequest: 400,
  unauthorized: 401,
  forbidden: 403,
  notFound: 404,
  rateLimited: 429,
};
const STATUS_CLASSES: Record<string, string> = {
  success: '2xx',
  redirection: '3xx',
  clientError: '4xx',
  serverError: '5xx',
};
const CONSTANTS: Record<string, Json> = { true: true, false: false, null: null };
const COMPARISONS: Record<string, string> = {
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

interface Link {
  word: string;
  args?: Node[];
}

/** The assertions of a chain such as `pm.expect(x).to.have.property('a')` or `pm.response.to.be.ok`. */
export function assertionsOf(node: Node, terms: Terms): JsonObject[] {
  const links = linksOf(node);
  const [root, start, ...rest] = links;
  if (root?.word !== 'pm' || (start?.word !== 'expect' && start?.word !== 'response')) throw new Unknown();
  const isResponse = !start.args?.[0] || terms.nameOf(start.args[0]) === 'pm.response';
  let subject = isResponse ? undefined : terms.of(start.args?.[0]);
  let not = false;
  const assertions = rest.flatMap((link) => {
    not ||= link.word === 'not';
    if (link.word === 'not' || (FILLERS.has(link.word) && !link.args)) return [];
    const made = subject ? aboutValue(subject, link, terms, not) : aboutResponse(link, terms);
    // Chai goes on with the property's value.
    if (link.word === 'property' && subject?.kind === 'json')
      subject = { kind: 'json', trail: [...subject.trail, terms.literal(link.args?.[0])] };
    return [not ? { ...made, not: true } : made];
  });
  if (assertions.length === 0) throw new Unknown();
  return assertions;
}

function linksOf(node: Node): Link[] {
  if (node.type === 'Identifier') return [{ word: node.name }];
  if (node.type === 'MemberExpression' && !node.computed && node.property.type === 'Identifier')
    return [...linksOf(node.object), { word: node.property.name }];
  if (node.type !== 'CallExpression') throw new Unknown();
  const links = linksOf(node.callee);
  return [...links.slice(0, -1), { word: links.at(-1)?.word ?? '', args: node.arguments }];
}

function aboutResponse({ word, args = [] }: Link, terms: Terms): JsonObject {
  const [first, second] = args.map((arg) => terms.value(arg));
  if (word === 'status' && typeof first === 'number') return { type: 'status_code', expected: first };
  const named =
    word === 'status'
      ? asText(first ?? '')
          .toLowerCase()
          .replace(/ (\w)/g, (_all, char: string) => char.toUpperCase())
      : word;
  if (Object.hasOwn(STATUS_WORDS, named)) return { type: 'status_code', expected: STATUS_WORDS[named] ?? 0 };
  if (Object.hasOwn(STATUS_CLASSES, word)) return { type: 'status_code_class', expected: STATUS_CLASSES[word] ?? '' };
  if (word === 'header' && first)
    return second === undefined
      ? { type: 'header_exists', key: first }
      : { type: 'header_equal', key: first, expected: second };
  if (word === 'json' || (word === 'jsonBody' && first === undefined)) return { type: 'json_exists', key: '$' };
  if (word === 'jsonBody' && typeof first === 'string')
    return second === undefined
      ? { type: 'json_exists', key: first }
      : equality({ kind: 'json', trail: first.split('.') }, second);
  if (word === 'jsonSchema' && isObject(first)) return { type: 'schema', expected: first };
  throw new Unknown();
}

export function equality(subject: Term, expected: Json): JsonObject {
  if (subject.kind === 'status') return { type: 'status_code', expected };
  if (subject.kind === 'header') return { type: 'header_equal', key: subject.name, expected };
  if (subject.kind === 'json') return { type: 'json_strict_equal', key: pathOf(subject.trail), expected };
  throw new Unknown();
}

function aboutValue(subject: Term, { word, args = [] }: Link, terms: Terms, not: boolean): JsonObject {
  const [first, second] = args;
  if (/^(?:eql|eqls|eq|equals?)$/.test(word)) return equality(subject, terms.value(first));
  if (Object.hasOwn(CONSTANTS, word)) return equality(subject, CONSTANTS[word] ?? null);
  const [isInclusion, comparison] = [
    /^(?:includes?|contains?|string)$/.test(word),
    Object.hasOwn(COMPARISONS, word) && COMPARISONS[word],
  ];
  const pattern =
    word === 'match' && first?.type === 'Literal' && first.regex
      ? `${first.regex.flags.includes('i') ? '(?i)' : ''}${first.regex.pattern}`
      : undefined;

  if (subject.kind === 'status' && word === 'oneOf') return { type: 'status_code_in', expected: terms.value(first) };
  if (subject.kind === 'time' && comparison && comparison.startsWith('<'))
    return { type: 'response_time', expected: terms.value(first) };
  if (subject.kind === 'text' && isInclusion) return { type: 'body_contains', expected: terms.value(first) };
  if (subject.kind === 'header' && (isInclusion || pattern))
    return {
      type: pattern ? 'header_matches' : 'header_contains',
      key: subject.name,
      expected: pattern ?? terms.value(first),
    };
  if (subject.kind !== 'json') throw new Unknown();

  const key = pathOf(subject.trail);
  const holds = (test: string) => ({
    type: 'custom_functions',
    expected: `function(res) { const value = res.json${subject.trail.map((part) => `?.[${JSON.stringify(part)}]`).join('')}; return ${test} }`,
  });
  if (word === 'property') {
    const inner: Term = { kind: 'json', trail: [...subject.trail, terms.literal(first)] };
    return second ? equality(inner, terms.value(second)) : { type: 'json_exists', key: pathOf(inner.trail) };
  }
  if (/^an?$/.test(word)) return { type: 'json_type', key, expected: terms.value(first) };
  if (/^length(?:Of)?$/.test(word)) return { type: 'json_length', key, expected: terms.value(first) };
  if (word === 'empty') return { type: 'json_length', key, expected: 0 };
  if (word === 'undefined') return not ? holds('value === undefined') : { type: 'json_exists', key, expected: false };
  if (word === 'exist') return holds('value !== undefined && value !== null');
  if (word === 'ok') return holds('Boolean(value)');
  if (comparison) return holds(`typeof value === "number" && value ${comparison} ${Number(terms.literal(first))}`);
  if (word === 'oneOf') return { type: 'schema', key, expected: { enum: terms.value(first) } };
  if (isInclusion) {
    // json_contains would also find a text inside an element, and Chai does not.
    const part = terms.value(first);
    if (isObject(part)) return { type: 'json_contains', key, expected: part };
    return holds(`(typeof value === "string" || Array.isArray(value)) && value.includes(${stringifyJson(part)})`);
  }
  if (pattern) return { type: 'json_matches', key, expected: pattern };
  throw new Unknown();
}
