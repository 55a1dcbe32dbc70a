import type { AnyNode } from 'acorn';
import { asLiteral } from '../../../suite/template.ts';
import { LANGUAGE_METHODS, LANGUAGE_NAMES } from './globals.ts';
import { childrenOf, isFunction, localsOf, memberName, nodesIn, rootName } from './syntax.ts';
import { type Node, type Term, type Terms, Unknown, unlessUnknown } from './terms.ts';

/** A method that only a text has. Its owner is written in quotes, or the text "42" would become a number. */
const isTextMethod = (name: string) => name in String.prototype && !(name in Array.prototype);

/**
 * The generator for a value that is computed from the response, which a generator cannot see. `extract` is given each
 * part of the response that the code reads, and returns the variable that will hold it. So `'Bearer ' + json.token`
 * becomes `function gen() { return 'Bearer ' + ({{auth_part}}) }`.
 */
export function generatorFor(expression: Node, terms: Terms, extract: (part: Term) => string): string {
  const own = nodesIn(expression).filter(isFunction).flatMap(localsOf);
  // Such code may be ready for a missing part, on which an extract would fail the step.
  const hasChoice = nodesIn(expression, isFunction).some(({ type }) => /^(?:Logical|Conditional|Chain)/.test(type));
  if (hasChoice || own.some((name) => terms.locals.has(name))) throw new Unknown();
  let readsResponse = false;

  const spliced = (node: AnyNode, parts: AnyNode[]): string => {
    let [text, end] = ['', node.start];
    for (const part of parts) {
      text += asLiteral(terms.code.slice(end, part.start)) + code(part);
      end = part.end;
    }
    return text + asLiteral(terms.code.slice(end, node.end));
  };

  const code = (node: AnyNode, asText = false): string => {
    const isOwn = own.includes(rootName(node) ?? '');
    const term = isOwn || memberName(node) === 'length' ? undefined : unlessUnknown(() => terms.of(node as Node));
    if (term && term.kind !== 'value') {
      readsResponse = true;
      return asText || term.kind !== 'json' ? `"{{${extract(term)}}}"` : `({{${extract(term)}}})`;
    }
    if (node.type === 'Identifier' && !isOwn && !LANGUAGE_NAMES.has(node.name)) throw new Unknown();
    if (/^(?:This|Await|Assignment|Update|Object)/.test(node.type)) throw new Unknown();
    if (node.type === 'MemberExpression')
      return spliced(node, node.computed ? [node.object, node.property] : [node.object]);
    if (node.type !== 'CallExpression' || node.callee.type !== 'MemberExpression')
      return spliced(node, childrenOf(node));
    const method = memberName(node.callee) ?? '';
    if (!LANGUAGE_METHODS.has(method)) throw new Unknown();
    const owner = code(node.callee.object, isTextMethod(method));
    const isBracketed = node.callee.object.start > node.start;
    return `${isBracketed ? `(${owner})` : owner}.${method}(${node.arguments.map((one) => code(one)).join(', ')})`;
  };

  const body = code(expression);
  if (!readsResponse) throw new Unknown();
  return `function gen() { return ${body} }`;
}
