import { pathOf } from '../../../json/path/parse.ts';
import { isScalar, type JsonObject } from '../../../json/value.ts';
import { comparison, equality, schemaAssertion, statusNamed } from './chai-values.ts';
import { dottedName, memberName } from './syntax.ts';
import { type Node, patternOf, type Term, type Terms, Unknown, unlessUnknown } from './terms.ts';

type Binary = Extract<Node, { type: 'BinaryExpression' }>;
type Call = Extract<Node, { type: 'CallExpression' }>;

const TYPE_TESTS: Record<string, string> = { 'Array.isArray': 'array', 'Number.isInteger': 'integer' };

/**
 * The assertions that hold when a condition of plain JavaScript does: `Array.isArray(json.tags)` gives a `json_type`.
 * An assertion fails on what is missing, so a condition that can hold for a missing value is not understood here.
 */
export function assertionsFor(node: Node, terms: Terms): JsonObject[] {
  if (node.type === 'LogicalExpression' && node.operator === '&&')
    return [...assertionsFor(node.left, terms), ...assertionsFor(node.right, terms)];
  if (node.type === 'LogicalExpression' && node.operator === '||') return [anyStatus([node.left, node.right], terms)];
  if (node.type === 'BinaryExpression') return fromOperator(node, terms);

  const term = unlessUnknown(() => terms.of(node));
  if (term?.kind === 'condition') return term.assertions;
  if (term?.kind === 'header') return [{ type: 'header_matches', key: term.name, expected: '.' }];
  if (term?.kind === 'value' && term.value === true) return [];
  if (node.type === 'CallExpression') return [fromCall(node, terms)];
  throw new Unknown();
}

/** `code === 200 || code === 201` */
function anyStatus(sides: Node[], terms: Terms): JsonObject {
  const expected = sides.flatMap((side) => {
    const [only, ...more] = assertionsFor(side, terms);
    if (more.length > 0 || !/^status_code(?:_in)?$/.test(String(only?.type))) throw new Unknown();
    return only?.expected ?? [];
  });
  return { type: 'status_code_in', expected };
}

function fromOperator(node: Binary, terms: Terms): JsonObject[] {
  const { operator } = node;
  if (operator === 'in') return [hasMember(terms.of(node.right), terms.literal(node.left))];
  if (/^[<>]=?$/.test(operator)) {
    const subject = terms.of(node.left);
    if (subject.kind === 'time' && operator.startsWith('<'))
      return [{ type: 'response_time', expected: terms.value(node.right) }];
    return comparison(subject, operator, terms.value(node.right));
  }
  const isBackwards = unlessUnknown(() => terms.value(node.left)) !== undefined;
  const [left, right] = isBackwards ? [node.right, node.left] : [node.left, node.right];
  if (operator === '!==' && dottedName(right) === 'undefined')
    return [{ type: 'json_exists', key: keyOf(terms.of(left)) }];
  if (operator !== '===' && operator !== '==') throw new Unknown();
  if (left.type === 'UnaryExpression' && left.operator === 'typeof') {
    const expected = terms.literal(right);
    if (!/^(?:string|number|boolean)$/.test(String(expected))) throw new Unknown();
    return [{ type: 'json_type', key: keyOf(terms.of(left.argument)), expected }];
  }
  return [sameValue(terms.of(left), terms.of(right), operator === '===')];
}

function sameValue(subject: Term, other: Term, isStrict: boolean): JsonObject {
  // A script that reads back the variable which it has just set compares a field with itself.
  if (subject.kind === 'json' && other.kind === 'json' && keyOf(subject) === keyOf(other))
    return { type: 'json_exists', key: keyOf(subject) };
  if (other.kind !== 'value' || !isScalar(other.value)) throw new Unknown();
  const { value } = other;
  if (subject.kind === 'reason') return statusNamed((name) => name === value);
  const assertion = equality(subject, value);
  if (isStrict || subject.kind !== 'json') return assertion;
  // To `==`, these are also equal to values of other types, and null to a missing one.
  if (value === null || typeof value === 'boolean' || value === '' || value === 0) throw new Unknown();
  return { ...assertion, type: 'json_equal' };
}

function fromCall({ callee, arguments: [first, second, ...more] }: Call, terms: Terms): JsonObject {
  const name = dottedName(callee);
  if (name === 'tv4.validate' && more.length === 0) return schemaAssertion(keyOf(terms.of(first)), terms.value(second));
  if (second || callee.type !== 'MemberExpression') throw new Unknown();
  if (Object.hasOwn(TYPE_TESTS, name))
    return { type: 'json_type', key: keyOf(terms.of(first)), expected: TYPE_TESTS[name] ?? '' };
  if (name === 'responseHeaders.hasOwnProperty' || name === 'pm.response.headers.has')
    return { type: 'header_exists', key: terms.literal(first) };

  const method = memberName(callee);
  const pattern = method === 'test' ? patternOf(callee.object) : undefined;
  const subject = terms.of(pattern ? first : callee.object);
  if (pattern && subject.kind === 'header') return { type: 'header_matches', key: subject.name, expected: pattern };
  if (pattern) return { type: 'json_matches', key: keyOf(subject), expected: pattern };
  if (method === 'hasOwnProperty') return hasMember(subject, terms.literal(first));
  if (method !== 'has' && method !== 'includes') throw new Unknown();

  const expected = terms.value(first);
  if (subject.kind === 'text') return { type: 'body_contains', expected };
  if (subject.kind === 'header') return { type: 'header_contains', key: subject.name, expected };
  if (subject.kind === 'reason') return statusNamed((reason) => reason.includes(String(expected)));
  throw new Unknown();
}

function keyOf(term: Term): string {
  if (term.kind === 'json') return pathOf(term.trail);
  throw new Unknown();
}

function hasMember(owner: Term, member: string | number): JsonObject {
  if (owner.kind !== 'json' && owner.kind !== 'jsonOrEmpty') throw new Unknown();
  return { type: 'json_exists', key: pathOf([...owner.trail, member]) };
}
