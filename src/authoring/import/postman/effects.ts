import { pathOf } from '../../../json/path/parse.ts';
import { asText } from '../../../json/text.ts';
import type { Json, JsonObject } from '../../../json/value.ts';
import { variableName } from '../../variables.ts';
import { isCallOf } from './checks.ts';
import { generatorFor } from './computed.ts';
import { dottedName, isFunction, nodesIn } from './syntax.ts';
import { type Node, SETTER, type Term, type Terms, Unknown, unlessUnknown, type VariableKind } from './terms.ts';

/** An expression with no name in it but these needs nothing of Postman, and runs as a generator. */
const SELF_CONTAINED = /^(?:new|Date|Math|String|Number|parseInt)$/;

/** What a script does besides checking: it sets variables, waits, or skips its request. */
export class Effects {
  readonly extract: JsonObject = {};
  /** The extracts that the script makes only under a condition. */
  readonly conditional: string[] = [];
  /** Set to something that does not come from the response. */
  readonly variables = new Map<string, Json>();
  /** Keys for the step, such as `delay`. */
  readonly step: JsonObject = {};

  constructor(private readonly terms: Terms) {}

  /** Whether the expression is such an effect. Throws when it is one that cannot be carried over. */
  read(node: Node): boolean {
    if (node.type !== 'CallExpression') return false;
    const [callee, [first, second]] = [dottedName(node.callee), node.arguments];
    const { isBeforeRequest } = this.terms.around;
    if (SETTER.test(callee)) this.set(asText(this.terms.literal(first)), second, callee.startsWith('postman.'));
    else if (callee === 'pm.execution.skipRequest' && isBeforeRequest)
      this.step.skip = 'its pre-request script skips it';
    else if (callee === 'setTimeout' && isBeforeRequest && doesNothing(first)) {
      // Postman waits for all timers at once, and many scripts put the time in a list.
      const milliseconds = Number(this.terms.value(second));
      if (!(milliseconds > 0)) throw new Unknown();
      this.step.delay = Math.max(Number(this.step.delay ?? 0), milliseconds / 1000);
    } else return false;
    return true;
  }

  /** The older setters store the text of a value. */
  private set(name: string, node: Node | undefined, makesText: boolean): void {
    const { terms } = this;
    const variable = variableName(name);
    // An assertion between the two would get the later value.
    if (this.variables.has(variable)) throw new Unknown();
    const code = node ? terms.textOf(node) : '';
    const names = code.replace(/"[^"]*"|'[^']*'|`[^`$]*\$\{|\}[^`$]*`/g, '').match(/(?<![.\w])[a-z_]\w*/gi) ?? [];
    const isGenerated = names.length > 0 && names.every((word) => SELF_CONTAINED.test(word));
    const term: Term | undefined = isGenerated
      ? { kind: 'value', value: `function gen() { return ${code} }` }
      : unlessUnknown(() => terms.of(node));
    if (term === undefined) {
      this.compute(name, node);
      terms.around.learn(variable, makesText ? 'stringified' : 'typed');
      return;
    }
    if (term.kind === 'value') this.variables.set(variable, term.value);
    else {
      this.extract[variable] = sourceOf(term);
      terms.around.set.set(name, term);
    }
    terms.around.learn(variable, kindOf(term, makesText, isGenerated));
  }

  private compute(name: string, node: Node | undefined): void {
    if (!node) throw new Unknown();
    const variable = variableName(name);
    const parts = new Map<string, string>();
    const generator = generatorFor(node, this.terms, (part) => {
      const source = sourceOf(part);
      const holder = parts.get(source) ?? `${variable}_part${parts.size > 0 ? parts.size + 1 : ''}`;
      parts.set(source, holder);
      return holder;
    });
    // A generator runs in the order of the keys, so it must come after its parts.
    delete this.extract[variable];
    for (const [source, holder] of parts) this.extract[holder] = source;
    this.extract[variable] = generator;
    // It also runs after the step's assertions, which therefore cannot read it.
    this.terms.around.set.set(name, undefined);
  }
}

function sourceOf(term: Term): string {
  if (term.kind === 'json') return pathOf(term.trail);
  if (term.kind === 'header' || term.kind === 'cookie') return `${term.kind}:${term.name}`;
  if (term.kind === 'match') return `regex:${term.pattern}`;
  throw new Unknown();
}

function kindOf(term: Term, makesText: boolean, isGenerated: boolean): VariableKind {
  if (term.kind !== 'json' && term.kind !== 'value') return 'text';
  if (term.kind === 'value' && !isGenerated && typeof term.value === 'string' && !/^\{\{[^}]*\}\}$/.test(term.value))
    return 'text';
  return makesText ? 'stringified' : 'typed';
}

function doesNothing(node: Node | undefined): boolean {
  if (!isFunction(node)) return false;
  const isLog = (inner: Parameters<typeof isCallOf>[0]) => isCallOf(inner, /^console\./);
  return nodesIn(node.body, isLog).every((inner) => isLog(inner) || /^(?:Block|Expression)Statement$/.test(inner.type));
}
