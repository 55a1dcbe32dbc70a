import type { AnyNode, Expression, ObjectPattern, PrivateIdentifier, SpreadElement, Super } from 'acorn';
import { asText } from '../../../json/text.ts';
import { isScalar, type Json, type JsonObject } from '../../../json/value.ts';
import type { Trail } from '../../../suite/noise.ts';
import { asLiteral } from '../../../suite/template.ts';
import { dottedName, memberName } from './syntax.ts';
import type { Templates } from './templates.ts';

// What an expression in a Postman script stands for.

export type Term =
  /** `isGuarded` when it was reached through `|| {}` or `?.`, so that a missing parent does not throw. */
  | { kind: 'json'; trail: Trail; isGuarded?: boolean }
  /** `json.user || {}` */
  | { kind: 'jsonOrEmpty'; trail: Trail }
  | { kind: 'header' | 'cookie'; name: string }
  /** The first group of a pattern, in the body's text. */
  | { kind: 'match'; pattern: string }
  | { kind: 'status' | 'reason' | 'text' | 'time' }
  /** True when the assertions hold. */
  | { kind: 'condition'; assertions: JsonObject[] }
  /** Known before the response comes; it may hold placeholders. */
  | { kind: 'value'; value: Json };

export type Node = Expression | Super | SpreadElement | PrivateIdentifier;

/** `stringified` is the text of a value that keeps its type here, and `cell` comes from a CSV file. */
export type VariableKind = 'text' | 'typed' | 'stringified' | 'cell';

/** What a script needs to know of its collection and its request. */
export interface Surroundings {
  templates: Templates;
  isBeforeRequest: boolean;
  /** The script is the request's own, and not that of a folder or the collection. */
  isOwn: boolean;
  /** What the request's scripts have set so far, by Postman's name; undefined where the value is not understood. */
  set: Map<string, Term | undefined>;
  /** Undefined for a variable that has no value so far. */
  kindOf(variable: string): VariableKind | undefined;
  learn(variable: string, kind: VariableKind): void;
}

/** A line that is none of the usual ones. */
export class Unknown extends Error {}

export function unlessUnknown<Result>(work: () => Result): Result | undefined {
  try {
    return work();
  } catch (error) {
    if (error instanceof Unknown) return undefined;
    throw error;
  }
}

const STORES = 'environment|collectionVariables|globals|variables';
export const SETTER = new RegExp(String.raw`^(?:pm\.(?:${STORES})\.set|postman\.set(?:Environment|Global)Variable)$`);
const GETTER = new RegExp(
  String.raw`^(?:pm\.(?:${STORES}|iterationData)\.get|postman\.get(?:Environment|Global)Variable)$`,
);
export const HEADER_GETTER = /^(?:pm\.response\.headers\.get|postman\.getResponseHeader)$/;
const RESPONSE = new Map<string, Term>([
  ['pm.response.code', { kind: 'status' }],
  ['responseCode.code', { kind: 'status' }],
  ['pm.response.status', { kind: 'reason' }],
  ['responseCode.name', { kind: 'reason' }],
  ['pm.response.responseTime', { kind: 'time' }],
  ['responseTime', { kind: 'time' }],
  ['responseBody', { kind: 'text' }],
  ['pm.response.text()', { kind: 'text' }],
  ['pm.response.json()', { kind: 'json', trail: [] }],
]);

/** `id` for `pm.environment.get('id')`, `environment.id` and `data['id']`. `own` are the script's own names. */
export function variableReadBy(node: AnyNode, own: { has(name: string): boolean }): string | undefined {
  if (node.type === 'MemberExpression') {
    const [store, name] = [dottedName(node.object), memberName(node)];
    const isStore = /^(?:environment|globals|data)$/.test(store) && !own.has(store);
    return isStore && name !== 'hasOwnProperty' ? name : undefined;
  }
  const [name] = node.type === 'CallExpression' && GETTER.test(dottedName(node.callee)) ? node.arguments : [];
  return name?.type === 'Literal' ? String(name.value) : undefined;
}

/** As an assertion or an extract takes it: `/^a/i` gives `(?i)^a`. */
export function patternOf(node: Node | undefined): string | undefined {
  if (node?.type !== 'Literal' || !node.regex || /[^gims]/.test(node.regex.flags)) return undefined;
  // An assertion refuses a pattern that may be found in any text, and reads these escapes in its own way.
  if (!(node.value instanceof RegExp) || node.value.test('') || /\\[AzZQp]|\[:/.test(node.regex.pattern))
    return undefined;
  const flags = node.regex.flags.replace('g', '');
  return (flags && `(?${flags})`) + asLiteral(node.regex.pattern);
}

export class Terms {
  /** The script's own names. One whose value is not understood has no term, and still hides Postman's name. */
  readonly locals = new Map<string, Term | undefined>();
  /** The names of the old-style checks that have become assertions. */
  readonly asserted = new Set<string>();
  /** The setters under a condition that have become extracts all the same. */
  readonly extracted = new Set<AnyNode>();

  constructor(
    readonly code: string,
    readonly around: Surroundings,
  ) {}

  textOf({ start, end }: AnyNode): string {
    return this.code.slice(start, end);
  }

  /** Afterwards, these names mean what they meant before. */
  scoped(names: string[], work: () => void): void {
    const { locals } = this;
    const outer = new Map(locals);
    work();
    for (const name of names) {
      if (outer.has(name)) locals.set(name, outer.get(name));
      else locals.delete(name);
    }
  }

  /** As in `const { id, token: key } = json`. */
  destructure({ properties }: ObjectPattern, trail: Trail): void {
    for (const part of properties) {
      if (part.type !== 'Property' || part.computed || part.key.type !== 'Identifier') continue;
      if (part.value.type === 'Identifier')
        this.locals.set(part.value.name, { kind: 'json', trail: [...trail, part.key.name] });
    }
  }

  of(node: Node | null | undefined): Term {
    const term = node ? this.meaningOf(node) : undefined;
    if (term) return term;
    throw new Unknown();
  }

  private meaningOf(node: Node): Term | undefined {
    const name = dottedName(node);
    if (this.locals.has(name)) return this.locals.get(name);
    if (RESPONSE.has(name) && !this.locals.has(name.replace(/\..*/, ''))) return RESPONSE.get(name);
    const variable = variableReadBy(node, this.locals);
    if (variable !== undefined) {
      const { set, templates } = this.around;
      return set.has(variable) ? set.get(variable) : { kind: 'value', value: templates.text(`{{${variable}}}`) };
    }
    if (node.type === 'ChainExpression') return guarded(this.of(node.expression));
    if (node.type === 'MemberExpression') return this.member(node);
    if (node.type === 'CallExpression') return this.call(node);
    if (node.type !== 'LogicalExpression') return { kind: 'value', value: this.constant(node) };
    const isEmpty =
      node.operator !== '&&' && node.right.type === 'ObjectExpression' && node.right.properties.length === 0;
    const left = this.of(node.left);
    return isEmpty && left.kind === 'json' ? { kind: 'jsonOrEmpty', trail: left.trail } : undefined;
  }

  private member(node: Extract<Node, { type: 'MemberExpression' }>): Term | undefined {
    const { object } = node;
    const key = memberName(node) ?? this.literal(node.property);
    if (dottedName(object) === 'tests')
      return this.asserted.has(String(key)) ? { kind: 'condition', assertions: [] } : undefined;
    if (dottedName(object) === 'responseHeaders') return { kind: 'header', name: String(key) };
    if (object.type === 'CallExpression' && object.callee.type === 'MemberExpression') {
      const [callee, [first]] = [object.callee, object.arguments];
      if (dottedName(callee) === 'postman.getResponseCookie' && key === 'value')
        return { kind: 'cookie', name: asText(this.literal(first)) };
      // With the flag g, `match` gives all the matches and no groups.
      const pattern = first?.type === 'Literal' && !first.regex?.flags.includes('g') ? patternOf(first) : undefined;
      if (memberName(callee) === 'match' && key === 1 && pattern && this.of(callee.object).kind === 'text')
        return { kind: 'match', pattern };
    }
    const owner = this.of(object);
    if (owner.kind === 'jsonOrEmpty') return { kind: 'json', trail: [...owner.trail, key], isGuarded: true };
    return owner.kind === 'json' ? { ...owner, trail: [...owner.trail, key] } : undefined;
  }

  private call({ callee, arguments: [first, second] }: Extract<Node, { type: 'CallExpression' }>): Term | undefined {
    const name = dottedName(callee);
    if (name === 'JSON.parse' && !second && this.of(first).kind === 'text') return { kind: 'json', trail: [] };
    if (HEADER_GETTER.test(name)) return { kind: 'header', name: asText(this.literal(first)) };
    if (name === 'pm.cookies.get') return { kind: 'cookie', name: asText(this.literal(first)) };
    if (name !== 'pm.variables.replaceIn') return undefined;
    return { kind: 'value', value: this.around.templates.text(asText(this.literal(first))) };
  }

  value(node: Node | null | undefined): Json {
    const term = this.of(node);
    if (term.kind === 'value') return term.value;
    throw new Unknown();
  }

  literal(node: Node | undefined): string | number {
    if (node?.type === 'Literal' && (typeof node.value === 'string' || typeof node.value === 'number'))
      return node.value;
    throw new Unknown();
  }

  private constant(node: Node): Json {
    switch (node.type) {
      case 'Literal':
        if (node.regex || node.bigint) break;
        return typeof node.value === 'string' ? asLiteral(node.value) : (node.value as Json);
      case 'UnaryExpression':
        if (node.operator !== '-') break;
        return -this.literal(node.argument);
      case 'ArrayExpression':
        return node.elements.map((element) => this.value(element));
      case 'ObjectExpression':
        return Object.fromEntries(
          node.properties.map((property) => {
            if (property.type !== 'Property' || property.computed) throw new Unknown();
            return [
              property.key.type === 'Identifier' ? property.key.name : this.literal(property.key),
              this.value(property.value as Node),
            ];
          }),
        );
      case 'TemplateLiteral':
        return node.quasis
          .map(
            ({ value }, index) =>
              (index > 0 ? asText(this.value(node.expressions[index - 1])) : '') + asLiteral(value.cooked ?? ''),
          )
          .join('');
      case 'BinaryExpression': {
        // Without a text on one side, "+" may be a sum.
        const parts = [node.left, node.right].map((side) => this.value(side));
        if (
          node.operator !== '+' ||
          !parts.every(isScalar) ||
          !parts.some((part) => typeof part === 'string' && !/^\{\{[^}]*\}\}$/.test(part))
        )
          break;
        return parts.map(asText).join('');
      }
    }
    throw new Unknown();
  }
}

const guarded = (term: Term): Term => (term.kind === 'json' ? { ...term, isGuarded: true } : term);
