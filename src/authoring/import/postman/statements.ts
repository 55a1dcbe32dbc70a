import type { AnyNode, IfStatement, Program } from 'acorn';
import { equal } from '../../../json/compare.ts';
import type { JsonObject } from '../../../json/value.ts';
import { variableName } from '../../variables.ts';
import { assertionsOf } from './chai.ts';
import { checksIn, isBareTest, isCallOf, isChaiCheck, isOldStyleCheck, TEST } from './checks.ts';
import { assertionsFor } from './conditions.ts';
import { Effects } from './effects.ts';
import { ScriptNames } from './names.ts';
import { extractOnSuccess } from './on-success.ts';
import { Remainder } from './remainder.ts';
import { Rewriter } from './rewrite.ts';
import { declaredBy, isFunction, localsOf, mayJump, memberName, mutatedBy, nodesIn } from './syntax.ts';
import { type Node, SETTER, type Terms, unlessUnknown, variableReadBy } from './terms.ts';
import { withVariableTypes } from './variable-types.ts';

/**
 * Goes through the lines of a script that always run, and gives each to the first of these that can take it:
 * an assertion or an extract; the remainder, which becomes a custom function; the list of what is left out.
 */
export class ScriptReader {
  readonly effects: Effects;
  readonly leftOut: AnyNode[] = [];
  /** The lines whose checks need no custom function. */
  readonly settled: AnyNode[] = [];
  readonly takenAsUnset = new Set<string>();
  private readonly made: JsonObject[] = [];
  private readonly remainder = new Remainder();
  private readonly rewriter: Rewriter;
  private readonly names: ScriptNames;
  private parsesJson = false;
  /** After a line that may return, no line runs for certain. If that line was left out, nor is it known when they do. */
  private reach: 'certain' | 'conditional' | 'unknown' = 'certain';

  constructor(
    private readonly script: Program,
    private readonly terms: Terms,
    private readonly lost: Set<string>,
  ) {
    this.effects = new Effects(terms);
    this.names = new ScriptNames(script);
    this.rewriter = new Rewriter(script, terms, lost, (statement) => this.leaveOut(statement));
  }

  read(): this {
    this.statements(this.script.body);
    return this;
  }

  functionHasInput(): boolean {
    return this.remainder.mentions([`${this.rewriter.req}.`, `${this.rewriter.res}.`, 'pm.values.']);
  }

  assertions(hasChecks: boolean, needsFunction: boolean): JsonObject[] {
    const { req, res } = this.rewriter;
    // A script that parses the body fails on one that is not JSON, even where its checks are about something else.
    const asksForJson = this.made.some(({ type }) => /^(?:json_|schema)/.test(String(type)));
    return [
      ...this.made,
      ...(hasChecks && this.parsesJson && !asksForJson ? [{ type: 'json_exists', key: '$' }] : []),
      ...(needsFunction ? [this.remainder.assertion(req, res, this.terms.around.kindOf)] : []),
    ];
  }

  private statements(list: AnyNode[]): void {
    for (const statement of list) {
      if (this.reach === 'unknown' && statement.type !== 'FunctionDeclaration') this.leaveOut(statement);
      else if (this.reach !== 'certain' || !unlessUnknown(() => this.understand(statement))) this.keep(statement);
    }
  }

  /** Whether nothing more has to be done about the statement. */
  private understand(node: AnyNode): boolean {
    if (node.type === 'EmptyStatement') return true;
    if (node.type === 'IfStatement') return this.branch(node);
    if (node.type === 'BlockStatement') {
      const scoped = node.body.filter((inner) => inner.type === 'VariableDeclaration' && inner.kind !== 'var');
      this.remainder.block('{', '}', () =>
        this.terms.scoped(scoped.flatMap(declaredBy), () => this.statements(node.body)),
      );
      return true;
    }
    if (node.type === 'VariableDeclaration')
      return this.define(
        node,
        node.declarations.map(({ id, init }) => [id, init]),
      );
    const expression = (node.type === 'ExpressionStatement' ? node.expression : node) as Node;
    if (
      expression.type === 'AssignmentExpression' &&
      expression.operator === '=' &&
      expression.left.type === 'Identifier'
    )
      return this.define(node, [[expression.left, expression.right]]);
    if (isCallOf(expression, TEST)) return this.test(expression);
    if (isCallOf(expression, /^console\./) || this.effects.read(expression)) return true;
    return this.check(expression);
  }

  private define(node: AnyNode, pairs: [name: AnyNode, value: Node | null | undefined][]): boolean {
    const { terms } = this;
    const meanings = pairs.map(
      ([, value]) =>
        unlessUnknown(() => terms.of(value)) ??
        unlessUnknown(() => value && { kind: 'condition' as const, assertions: assertionsFor(value, terms) }),
    );
    const isUnderstood = pairs.every(([name], index) => name.type === 'Identifier' && meanings[index]);
    const code = unlessUnknown(() => this.rewriter.code(node));
    if (code !== undefined) this.remainder.add(code, this.names.onlyDefined(node));
    else if (!isUnderstood) this.leaveOut(node);
    else for (const name of this.names.changedBy(node)) this.lost.add(name);

    this.forget(node);
    for (const [index, [name]] of pairs.entries()) {
      const meaning = meanings[index];
      if (name.type === 'Identifier' && meaning) terms.locals.set(name.name, meaning);
      if (name.type === 'ObjectPattern' && meaning?.kind === 'json') terms.destructure(name, meaning.trail);
      this.parsesJson ||= meaning?.kind === 'json';
    }
    return true;
  }

  private test(node: Extract<Node, { type: 'CallExpression' }>): boolean {
    const [title, run] = node.arguments;
    if (!title || !isFunction(run) || isBareTest(node)) return false;
    const name = unlessUnknown(() => this.rewriter.code(title)) ?? "'a test'";
    const body = run.body.type === 'BlockStatement' ? run.body.body : [run.body];
    this.remainder.block(`pm.test(${name}, () => {`, '});', () =>
      this.rewriter.inside(run, () => this.terms.scoped(localsOf(run), () => this.statements(body))),
    );
    // A return ends only the test that it is in.
    this.reach = 'certain';
    return true;
  }

  private check(node: Node): boolean {
    const { terms } = this;
    let name: string | undefined;
    let assertions: JsonObject[];
    if (isOldStyleCheck(node)) {
      name = memberName(node.left);
      // Of the checks of one name, only the last that ran counts. The function keeps that rule.
      if (node.operator !== '=' || this.names.isRepeated(name)) return false;
      assertions = assertionsFor(node.right, terms);
    } else if (isChaiCheck(node)) assertions = assertionsOf(node, terms);
    else return false;
    // A path finds the length of a list, and not that of a text.
    if (assertions.some(({ key }) => String(key).endsWith('.length'))) return false;
    this.made.push(...assertions.map((assertion) => withVariableTypes(assertion, terms.around.kindOf)));
    if (name !== undefined) terms.asserted.add(name);
    this.settled.push(node);
    return true;
  }

  /** The lines under an `if` always run where its outcome is known, or where the step fails on the other outcome. */
  private branch({ test, consequent, alternate }: IfStatement): boolean {
    const known = this.truthOf(test);
    if (known === undefined && !this.isAsserted(test)) return false;
    const [taken, other] = known === false ? [alternate, consequent] : [consequent, alternate];
    if (other && known === undefined) this.settled.push(other);
    else if (other) this.leaveOut(other, false);
    if (taken) this.statements([taken]);
    return true;
  }

  private isAsserted(test: Node): boolean {
    const needed = unlessUnknown(() => assertionsFor(test, this.terms));
    return needed?.every((one) => this.made.some((made) => equal(made, one))) ?? false;
  }

  /** Known for `if (environment.flag)` and its negation, where nothing has given the variable a value. */
  private truthOf(test: Node): boolean | undefined {
    if (test.type === 'UnaryExpression' && test.operator === '!') {
      const truth = this.truthOf(test.argument);
      return truth === undefined ? undefined : !truth;
    }
    const name = variableReadBy(test, this.terms.locals);
    if (name === undefined || this.terms.around.kindOf(variableName(name)) !== undefined) return undefined;
    this.takenAsUnset.add(variableName(name));
    return false;
  }

  private keep(node: AnyNode): void {
    if (this.reach === 'certain' && node.type === 'IfStatement')
      extractOnSuccess(node, this.terms, this.effects, this.names);
    this.forget(node);
    const code = unlessUnknown(() => this.rewriter.code(node));
    if (code === undefined) this.leaveOut(node);
    else this.remainder.add(code, this.names.onlyDefined(node));
    if (mayJump(node)) this.reach = code === undefined ? 'unknown' : 'conditional';
  }

  /** A name whose new value is not understood must not keep its old one. */
  private forget(node: AnyNode): void {
    const { locals } = this.terms;
    // Other names may stand for parts of a body that is changed in place.
    if (mutatedBy(node).some((name) => locals.get(name)?.kind.startsWith('json')))
      for (const [name, term] of locals) if (term?.kind.startsWith('json')) locals.set(name, undefined);
    for (const name of this.names.changedBy(node)) locals.set(name, undefined);
  }

  /** A line that would not have run in Postman either spoils nothing. */
  private leaveOut(node: AnyNode, wouldRun = true): void {
    this.leftOut.push(node);
    if (!wouldRun) return;
    for (const name of [...this.names.changedBy(node), ...this.names.helpersCalledBy(node)]) this.lost.add(name);
    for (const check of checksIn(node).filter(isOldStyleCheck)) this.lost.add(`tests.${memberName(check.left) ?? ''}`);
    this.forget(node);
    for (const call of nodesIn(node)) {
      const [name] = isCallOf(call, SETTER) && !this.terms.extracted.has(call) ? call.arguments : [];
      if (name?.type !== 'Literal') continue;
      this.terms.around.set.set(String(name.value), undefined);
      this.terms.around.learn(variableName(String(name.value)), 'typed');
    }
  }
}
