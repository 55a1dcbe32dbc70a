import type { AnyNode } from 'acorn';
import { asLiteral, parseTemplate, placeholdersIn, wholePlaceholder } from '../../../suite/template.ts';
import { clip } from '../../../system/words.ts';
import { variableName } from '../../variables.ts';
import { isCredential, withoutCredentials } from '../credentials.ts';
import { assertionsOf, isAboutResponse, linksOf } from './chai.ts';
import { chaiCondition, responseCondition } from './chai-code.ts';
import { isChaiCheck, TEST } from './checks.ts';
import { exchangeCode, LANGUAGE_METHODS, LANGUAGE_NAMES } from './globals.ts';
import { assignedBy, childrenOf, declaredBy, dottedName, isFunction, localsOf, mayJump, memberName } from './syntax.ts';
import { HEADER_GETTER, type Node, type Terms, Unknown, unlessUnknown, variableReadBy } from './terms.ts';

/** Anything longer is a library that was pasted in, and would be repeated in every step. */
const MAX_STATEMENT_LENGTH = 20_000;
const POSTMAN_NAMES = /^(?:pm|postman|tests|response(?:Body|Code|Headers|Time)|request|environment|globals)$/;

/**
 * Turns the code of a script into code for a custom function: `responseCode.code < 300` becomes `res.status < 300`.
 * Everything that is plain JavaScript stays as it was written.
 */
export class Rewriter {
  readonly req: string;
  readonly res: string;
  private readonly exchange: Map<string, string>;
  /** The script's own names that are in scope. */
  private names: ReadonlySet<string>;

  /** `lost` are the names whose value depends on a line that was left out. `leaveOut` is told of each such line. */
  constructor(
    script: AnyNode,
    private readonly terms: Terms,
    private readonly lost: ReadonlySet<string>,
    private readonly leaveOut: (statement: AnyNode) => void,
  ) {
    const unused = (name: string): string => (new RegExp(`\\b${name}\\b`).test(terms.code) ? unused(`${name}_`) : name);
    [this.req, this.res] = [unused('req'), unused('res')];
    this.exchange = exchangeCode(this.req, this.res);
    const undeclared = assignedBy(script).filter((name) => !POSTMAN_NAMES.test(name));
    this.names = new Set([...declaredBy(script), ...undeclared]);
  }

  inside<Result>(fn: AnyNode, work: () => Result): Result {
    const outer = this.names;
    this.names = new Set([...outer, ...localsOf(fn)]);
    try {
      return work();
    } finally {
      this.names = outer;
    }
  }

  code(node: AnyNode): string {
    if (node.end - node.start > MAX_STATEMENT_LENGTH) throw new Unknown();
    const replaced = this.fromPostman(node);
    if (replaced !== undefined) return replaced;
    this.refuseUnsupported(node);
    switch (node.type) {
      case 'Identifier':
        if (this.lost.has(node.name) || !(this.names.has(node.name) || LANGUAGE_NAMES.has(node.name)))
          throw new Unknown();
        return node.name;
      case 'MemberExpression':
        return this.spliced(node, node.computed ? [node.object, node.property] : [node.object]);
      case 'Property':
        if (node.shorthand) return `${dottedName(node.key)}: ${this.code(node.value)}`;
        return this.spliced(node, node.computed ? [node.key, node.value] : [node.value]);
      case 'BlockStatement':
        return this.spliced(node, node.body, (statement) => this.statement(statement));
      case 'BinaryExpression':
      case 'CallExpression':
        return this.looseComparison(node) ?? this.spliced(node, childrenOf(node));
      default:
        if (!isFunction(node)) return this.spliced(node, childrenOf(node));
        return this.inside(node, () => this.spliced(node, childrenOf(node)));
    }
  }

  /** One line of a block can be left out without the rest, unless it decides whether the rest runs. */
  private statement(node: AnyNode): string {
    if (mayJump(node)) return this.code(node);
    const code = unlessUnknown(() => this.code(node));
    if (code === undefined) this.leaveOut(node);
    return code ?? ';';
  }

  private spliced(node: AnyNode, parts: AnyNode[], rewrite = (part: AnyNode) => this.code(part)): string {
    let [code, end] = ['', node.start];
    for (const part of parts) {
      code += this.between(node, end, part.start) + rewrite(part);
      end = part.end;
    }
    return code + this.between(node, end, node.end);
  }

  /** Comments are dropped, because old credentials are often kept in them. */
  private between({ type }: AnyNode, start: number, end: number): string {
    const text = this.terms.code.slice(start, end);
    return asLiteral(/^(?:Literal|Template)/.test(type) ? text : text.replace(/\/\/.*|\/\*[\s\S]*?\*\//g, ''));
  }

  private refuseUnsupported(node: AnyNode): void {
    if (/^(?:This|Await|Yield|Import|Class|With|Meta)/.test(node.type) || (isFunction(node) && node.async))
      throw new Unknown();
    const method = node.type === 'CallExpression' ? memberName(node.callee) : undefined;
    if (method !== undefined && !LANGUAGE_METHODS.has(method)) throw new Unknown();
    const [name, value] = nameAndValue(node);
    if (!name || !value) return;
    const written = this.terms.textOf(name).replace(/["']/g, '');
    if (isCredential(written) && value.type === 'Literal' && typeof value.value === 'string') throw new Unknown();
    // The script's own object of that name would take the checks, and the function would never see them.
    if (node.type === 'VariableDeclarator' && /^(?:tests|pm)$/.test(written)) throw new Unknown();
    // In `var responseBody = JSON.parse(responseBody)`, one name means two things.
    const isRedeclared = node.type === 'VariableDeclarator' && (POSTMAN_NAMES.test(written) || written === 'data');
    if (isRedeclared && new RegExp(`(?<![.\\w])${written}\\b`).test(this.terms.textOf(value))) throw new Unknown();
  }

  /** The code for a use of Postman's own objects, if the node is one. */
  private fromPostman(node: AnyNode): string | undefined {
    const name = dottedName(node);
    if (this.exchange.has(name) && !this.names.has(name.replace(/\..*/, ''))) return this.exchange.get(name);
    if (isChaiCheck(node)) return this.chaiCheck(node as Node);
    const variable = variableReadBy(node, this.names);
    if (variable !== undefined) return this.variable(variable);
    if (node.type === 'MemberExpression' && dottedName(node.object) === 'tests') {
      const check = memberName(node) ?? '';
      // Where a check that became an assertion does not hold, the step fails whatever this function says.
      if (this.terms.asserted.has(check)) return 'true';
      if (this.lost.has(`tests.${check}`)) throw new Unknown();
      return this.spliced(node, node.computed ? [node.property] : []);
    }
    if (node.type === 'MemberExpression' && dottedName(node.object) === 'responseHeaders' && node.computed)
      return `${this.res}.headers[${this.code(node.property)}]`;
    if (node.type !== 'CallExpression') return undefined;

    const [callee, [first, second]] = [dottedName(node.callee), node.arguments];
    if (callee.startsWith('console.') || this.terms.extracted.has(node)) return 'undefined';
    if (first === undefined) return undefined;
    if (TEST.test(callee) && isFunction(second) && second.params.length === 0)
      return this.spliced(node, node.arguments);
    if (callee === 'JSON.parse' && dottedName(first) === 'request.data') return `JSON.parse(${this.req}.body)`;
    if (callee === 'JSON.parse' && dottedName(first) === 'responseBody' && !this.names.has('responseBody'))
      return this.exchange.get('pm.response.json()');
    if (HEADER_GETTER.test(callee)) return `${this.res}.headers[${this.code(first)}]`;
    if (/^(?:responseHeaders\.hasOwnProperty|pm\.response\.headers\.has)$/.test(callee) && !second)
      return `(${this.res}.headers[${this.code(first)}] !== undefined)`;
    if (node.callee.type === 'MemberExpression' && memberName(node.callee) === 'has')
      return `pm.has(${this.code(node.callee.object)}, ${this.code(first)})`;
    return undefined;
  }

  private variable(name: string): string {
    const { set, kindOf } = this.terms.around;
    if (!set.has(name)) return `pm.values.${variableName(name)}`;
    // An assertion sees a variable as it was before the step, so one that this step sets is read from the response.
    const term = set.get(name);
    if (term?.kind === 'header') return `${this.res}.headers[${JSON.stringify(term.name)}]`;
    if (term?.kind !== 'json') throw new Unknown();
    const field = `JSON.parse(${this.res}.body)${term.trail.map((key) => `[${JSON.stringify(key)}]`).join('')}`;
    return kindOf(variableName(name)) === 'stringified' ? `String(${field})` : field;
  }

  /** A function gets the text "7" and the number 7 alike from a placeholder, so it has to accept both in its place. */
  private isLoose(node: AnyNode | undefined): boolean {
    const value = unlessUnknown(() => this.terms.value(node as Node | undefined));
    const variable = typeof value === 'string' ? wholePlaceholder(parseTemplate(value)) : undefined;
    return variable !== undefined && !/^(?:text|stringified)$/.test(this.terms.around.kindOf(variable) ?? '');
  }

  private looseComparison(node: AnyNode): string | undefined {
    const either = (variable: AnyNode) => `[${this.code(variable)}, String(${this.code(variable)})]`;
    if (node.type === 'BinaryExpression' && /^[!=]==$/.test(node.operator)) {
      const [variable, other] = this.isLoose(node.left) ? [node.left, node.right] : [node.right, node.left];
      if (this.isLoose(variable))
        return `Boolean(${node.operator === '!==' ? '!' : ''}${either(variable)}.includes(${this.code(other)}))`;
    }
    if (node.type !== 'CallExpression' || node.callee.type !== 'MemberExpression') return undefined;
    const [method, [part, from]] = [memberName(node.callee), node.arguments];
    if (!part || from || !/^(?:includes|indexOf)$/.test(method ?? '') || !this.isLoose(part)) return undefined;
    const search = `($one) => (${this.code(node.callee.object)}).${method}($one)`;
    return method === 'includes' ? `${either(part)}.some(${search})` : `Math.max(...${either(part)}.map(${search}))`;
  }

  private chaiCheck(node: Node): string {
    const { terms } = this;
    const [root, start, ...rest] = linksOf(node);
    if (root?.word !== 'pm' || !start) throw new Unknown();
    const label = asLiteral(JSON.stringify(clip(withoutCredentials(terms.textOf(node).replace(/\s+/g, ' ')), 100)));
    if (start.word === 'expect' && rest[0]?.word === 'fail') return `pm.check(${label}, false)`;
    if (isAboutResponse(start)) {
      const assertions = assertionsOf(node, terms);
      // The value of a name is known only for the lines that always run, and this may be one in a loop.
      const isLiteral = rest.every(({ args = [] }) => args.every(({ type }) => type === 'Literal'));
      if (!isLiteral || placeholdersIn(assertions).length > 0) throw new Unknown();
      return `pm.check(${label}, ${assertions.map((one) => responseCondition(one, this.res)).join(' && ')})`;
    }
    const operand = (arg: Node) => (/^(?:Identifier|Literal)$/.test(arg.type) ? this.code(arg) : `(${this.code(arg)})`);
    const links = rest.map(({ word, args }) => ({ word, args: args?.map(operand), isLoose: this.isLoose(args?.[0]) }));
    const subject = start.args?.[0];
    if (!subject) throw new Unknown();
    return `pm.check(${label}, (($value) => ${chaiCondition('$value', links)})(${this.code(subject)}))`;
  }
}

function nameAndValue(node: AnyNode): (AnyNode | null | undefined)[] {
  if (node.type === 'VariableDeclarator') return [node.id, node.init];
  if (node.type === 'Property') return [node.key, node.value];
  return node.type === 'AssignmentExpression' && node.left.type === 'Identifier' ? [node.left, node.right] : [];
}
