import { asText } from '../../../json/text.ts';
import { isObject, type Json, type JsonObject } from '../../../json/value.ts';
import { parseTemplate, wholePlaceholder } from '../../../suite/template.ts';
import { aboutValue, equality, type Link, negated, schemaAssertion } from './chai-values.ts';
import { assertionsFor } from './conditions.ts';
import { dottedName } from './syntax.ts';
import { type Node, type Terms, Unknown, unlessUnknown } from './terms.ts';

export const FILLERS = new Set('to be been is that which and has have with at of same but does'.split(' '));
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

/** The assertions of a chain such as `pm.expect(x).to.have.property('a')` or `pm.response.to.be.ok`. */
export function assertionsOf(node: Node, terms: Terms): JsonObject[] {
  const links = linksOf(node);
  const [root, start, ...rest] = links;
  if (root?.word !== 'pm' || (start?.word !== 'expect' && start?.word !== 'response')) throw new Unknown();
  const [written] = start.args ?? [];
  const words = rest.flatMap(({ word }) => (FILLERS.has(word) ? [] : word)).join('.');
  // As in `pm.expect(tv4.validate(json, schema)).to.be.true`.
  if (written?.type === 'CallExpression' && words === 'true' && !unlessUnknown(() => terms.of(written)))
    return assertionsFor(written, terms);
  let subject = isAboutResponse(start) ? undefined : terms.of(written);
  // An assertion that something is absent fails where its parent is missing too, and such a check would not.
  if (subject?.kind === 'json' && subject.isGuarded && /\b(?:not|undefined)\b/.test(words)) throw new Unknown();
  const flags = { not: false, deep: false };
  const assertions = rest.flatMap((link) => {
    if (link.word === 'not' || link.word === 'deep') {
      flags[link.word] = true;
      return [];
    }
    if (FILLERS.has(link.word) && !link.args) return [];
    // As in `have.length.above(1)`.
    if (/^length(?:Of)?$/.test(link.word) && !link.args && subject?.kind === 'json') {
      subject = { kind: 'json', trail: [...subject.trail, 'length'] };
      return [];
    }
    const made = subject ? aboutValue(subject, link, terms, flags) : [negated(aboutResponse(link, terms), flags.not)];
    // Chai goes on with the property's value.
    if (link.word === 'property' && subject?.kind === 'json')
      subject = { kind: 'json', trail: [...subject.trail, terms.literal(link.args?.[0])] };
    return made;
  });
  if (assertions.length === 0) throw new Unknown();
  return assertions;
}

export function isAboutResponse({ word, args: [subject] = [] }: Link): boolean {
  return word === 'response' || (subject !== undefined && dottedName(subject) === 'pm.response');
}

export function linksOf(node: Node): Link[] {
  if (node.type === 'Identifier') return [{ word: node.name }];
  if (node.type === 'MemberExpression' && !node.computed && node.property.type === 'Identifier')
    return [...linksOf(node.object), { word: node.property.name }];
  if (node.type !== 'CallExpression') throw new Unknown();
  const links = linksOf(node.callee);
  return [...links.slice(0, -1), { word: links.at(-1)?.word ?? '', args: node.arguments }];
}

/** Chai takes a text for the name of a status, so only a variable that may be a number will do. */
function isVariable(value: Json | undefined, { around }: Terms): boolean {
  const variable = typeof value === 'string' ? wholePlaceholder(parseTemplate(value)) : undefined;
  return variable !== undefined && around.kindOf(variable) !== 'text';
}

function aboutResponse({ word, args = [] }: Link, terms: Terms): JsonObject {
  const [first, second] = args.map((arg) => terms.value(arg));
  if (word === 'status' && (typeof first === 'number' || isVariable(first, terms)))
    return { type: 'status_code', expected: first ?? null };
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
      : equality({ kind: 'json', trail: first.match(/[^.[\]]+/g) ?? [] }, second);
  if (word === 'jsonSchema' && isObject(first)) return schemaAssertion('$', first);
  throw new Unknown();
}
