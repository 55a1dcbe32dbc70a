import { type ModuleDeclaration, parse, type Statement } from 'acorn';
import { pathOf } from '../../../json/path/parse.ts';
import { asText } from '../../../json/text.ts';
import type { Json, JsonObject } from '../../../json/value.ts';
import { variableName } from '../../variables.ts';
import { assertionsOf } from './chai.ts';
import { equality } from './chai-values.ts';
import type { Templates } from './templates.ts';
import { type Node, STORES, type Term, Terms, Unknown } from './terms.ts';

const SET = new RegExp(String.raw`^(?:${STORES}\.set|postman\.set(?:Environment|Global)Variable)$`);
/** An expression with no name in it but these needs nothing of Postman, and runs as a generator. */
const SELF_CONTAINED = /^(?:new|Date|Math|String|Number|parseInt)$/;

interface ScriptParts {
  assert: JsonObject[];
  extract: JsonObject;
  /** Set to something that does not come from the response. */
  variables: Map<string, Json>;
  /** The lines that were not understood. */
  unknown: string[];
}

/** Reads a script, and runs none of it. */
export function readScript(code: string, templates: Templates): ScriptParts {
  const reader = new ScriptReader(new Terms(code, templates));
  try {
    reader.read(
      parse(code, { ecmaVersion: 'latest', allowReturnOutsideFunction: true, allowAwaitOutsideFunction: true }).body,
    );
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
    reader.parts.unknown.push(`the whole script, which is not valid JavaScript (${error.message})`);
  }
  return reader.parts;
}

class ScriptReader {
  readonly parts: ScriptParts = { assert: [], extract: {}, variables: new Map(), unknown: [] };

  constructor(private readonly terms: Terms) {}

  read(statements: (Statement | ModuleDeclaration)[]): void {
    for (const statement of statements) {
      this.attempt(statement, () => {
        if (statement.type === 'ExpressionStatement') this.expression(statement.expression);
        else if (statement.type === 'VariableDeclaration') {
          for (const { id, init } of statement.declarations) {
            if (id.type !== 'Identifier') throw new Unknown();
            this.terms.declare(id.name, init);
          }
        } else if (statement.type !== 'EmptyStatement') throw new Unknown();
      });
    }
  }

  private attempt(node: Statement | ModuleDeclaration | Node, work: () => void): void {
    try {
      work();
    } catch (error) {
      if (!(error instanceof Unknown)) throw error;
      this.parts.unknown.push(this.terms.textOf(node).replace(/\s+/g, ' '));
    }
  }

  private expression(node: Node): void {
    const { terms, parts } = this;
    const callee = node.type === 'CallExpression' ? terms.nameOf(node.callee) : '';
    const [first, second] = node.type === 'CallExpression' ? node.arguments : [];
    if (callee === 'pm.test' && (second?.type === 'ArrowFunctionExpression' || second?.type === 'FunctionExpression')) {
      const { body } = second;
      const outer = new Map(terms.locals);
      if (body.type === 'BlockStatement') this.read(body.body);
      else this.expression(body);
      terms.locals = outer;
    } else if (SET.test(callee)) this.setVariable(asText(terms.literal(first)), second);
    else if (node.type === 'AssignmentExpression' && terms.nameOf(node.left).startsWith('tests['))
      parts.assert.push(this.oldStyleTest(node.right));
    else if (!callee.startsWith('console.')) parts.assert.push(...assertionsOf(node, terms));
  }

  private oldStyleTest(node: Node): JsonObject {
    const { terms } = this;
    if (node.type === 'BinaryExpression' && /^===?$/.test(node.operator)) {
      const assertion = equality(terms.of(node.left), terms.value(node.right));
      return node.operator === '==' && assertion.type === 'json_strict_equal'
        ? { ...assertion, type: 'json_equal' }
        : assertion;
    }
    if (node.type === 'CallExpression' && terms.nameOf(node.callee) === 'responseBody.has')
      return { type: 'body_contains', expected: terms.value(node.arguments[0]) };
    throw new Unknown();
  }

  private setVariable(name: string, node: Node | undefined): void {
    const { terms, parts } = this;
    // An assertion between the two would get the later value.
    if (parts.variables.has(variableName(name))) throw new Unknown();
    const code = node ? terms.textOf(node) : '';
    const names = code.replace(/"[^"]*"|'[^']*'|`[^`$]*\$\{|\}[^`$]*`/g, '').match(/(?<![.\w])[a-z_]\w*/gi) ?? [];
    const isGenerated = names.length > 0 && names.every((word) => SELF_CONTAINED.test(word));
    const term: Term = isGenerated ? { kind: 'value', value: `function gen() { return ${code} }` } : terms.of(node);
    if (term.kind === 'json') parts.extract[variableName(name)] = pathOf(term.trail);
    else if (term.kind === 'header') parts.extract[variableName(name)] = `header:${term.name}`;
    else if (term.kind === 'value') parts.variables.set(variableName(name), term.value);
    else throw new Unknown();
    if (term.kind !== 'value') terms.set.set(name, term);
  }
}
