import type { Node as AnyNode, Expression, PrivateIdentifier, SpreadElement, Super } from 'acorn';
import { asText } from '../../../json/text.ts';
import { isScalar, type Json } from '../../../json/value.ts';
import type { Trail } from '../../../suite/noise.ts';
import { asLiteral } from '../../../suite/template.ts';
import type { Templates } from './templates.ts';

// What an expression in a Postman script stands for.

export type Term =
  | { kind: 'json'; trail: Trail }
  | { kind: 'header'; name: string }
  | { kind: 'status' | 'text' | 'time' }
  /** Known before the response comes; it may hold placeholders. */
  | { kind: 'value'; value: Json };

export type Node = Expression | Super | SpreadElement | PrivateIdentifier;

/** A line that is none of the usual ones. */
export class Unknown extends Error {}

export const STORES = String.raw`pm\.(?:environment|collectionVariables|globals|variables)`;
const GET = new RegExp(String.raw`^(?:${STORES}\.get|postman\.get(?:Environment|Global)Variable)$`);
const RESPONSE: Record<string, Term> = {
  'pm.response.code': { kind: 'status' },
  'responseCode.code': { kind: 'status' },
  'pm.response.responseTime': { kind: 'time' },
  responseTime: { kind: 'time' },
  responseBody: { kind: 'text' },
  'pm.response.text()': { kind: 'text' },
  'pm.response.json()': { kind: 'json', trail: [] },
};

export class Terms {
  locals = new Map<string, Term>();
  /** The variables that this script has set so far. */
  readonly set = new Map<string, Term>();

  constructor(
    private readonly code: string,
    readonly templates: Templates,
  ) {}

  textOf({ start, end }: AnyNode): string {
    return this.code.slice(start, end);
  }

  nameOf(node: AnyNode): string {
    return this.textOf(node).replace(/\s+/g, '');
  }

  /** A name whose new value is not understood must not keep its old one. */
  declare(name: string, node: Node | null | undefined): void {
    try {
      this.locals.set(name, this.of(node));
    } catch (error) {
      this.locals.delete(name);
      throw error;
    }
  }

  of(node: Node | null | undefined): Term {
    if (!node) throw new Unknown();
    const known =
      this.locals.get(this.nameOf(node)) ??
      (Object.hasOwn(RESPONSE, this.nameOf(node)) ? RESPONSE[this.nameOf(node)] : undefined);
    if (known) return known;
    if (node.type === 'ChainExpression') return this.of(node.expression);
    if (node.type === 'MemberExpression') {
      const owner = this.of(node.object);
      const key = node.computed ? this.literal(node.property) : this.textOf(node.property);
      if (owner.kind === 'json' && (typeof key === 'string' || typeof key === 'number'))
        return { kind: 'json', trail: [...owner.trail, key] };
      throw new Unknown();
    }
    if (node.type !== 'CallExpression') return { kind: 'value', value: this.constant(node) };

    const [callee, [first]] = [this.nameOf(node.callee), node.arguments];
    if (callee === 'JSON.parse' && this.of(first).kind === 'text') return { kind: 'json', trail: [] };
    if (/^(?:pm\.response\.headers\.get|postman\.getResponseHeader)$/.test(callee))
      return { kind: 'header', name: asText(this.literal(first)) };
    if (callee === 'pm.variables.replaceIn')
      return { kind: 'value', value: this.templates.text(asText(this.literal(first))) };
    if (!GET.test(callee)) throw new Unknown();
    const name = asText(this.literal(first));
    return this.set.get(name) ?? { kind: 'value', value: this.templates.text(`{{${name}}}`) };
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
