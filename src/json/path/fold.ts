import { ExactNumber, isNumber, member } from '../value.ts';
import { asTest, asValue, computed, type Operand } from './operand.ts';
import { COMPARISONS, METHODS } from './operators.ts';

/** An operand, or the text of an operator or a parenthesis. */
export type Token = Operand | string;

/** Looks at the tokens from some place on; gives one operand and the number of tokens that it stands for. */
type Rule = (ahead: Token[], before: Token | undefined) => [Operand, number] | undefined;

const LONGEST_RULE = 5;

const isOperand = (token: Token | undefined) => typeof token === 'object';
const isMethod = (token: Token | undefined): token is string => typeof token === 'string' && token.startsWith('.');
const opensTest = (token: Token | undefined) =>
  token === undefined || token === '(' || token === '&&' || token === '||';
const closesTest = (token: Token | undefined) =>
  token === undefined || token === ')' || token === '&&' || token === '||';

const parentheses: Rule = ([open, inner, close], before) =>
  open === '(' && isOperand(inner) && close === ')' && !isMethod(before) && !isOperand(before) ? [inner, 3] : undefined;

const methodCall: Rule = ([target, name, open, ...rest]) => {
  const method = isMethod(name) && member(METHODS, name.slice(1));
  if (!isOperand(target) || !method || open !== '(') return undefined;
  const [argument, close] = rest;
  const subject = asValue(target);
  const written = `${target.written}${name}(…)`;
  if (argument === ')') return [computed(written, (item, root) => method(subject(item, root), undefined)), 4];
  if (!isOperand(argument) || close !== ')') return undefined;
  const given = asValue(argument);
  return [computed(written, (item, root) => method(subject(item, root), given(item, root))), 5];
};

const negation: Rule = ([minus, operand, after], before) => {
  if (minus !== '-' || !isOperand(operand) || isOperand(before) || before === ')' || isMethod(after)) return undefined;
  const read = asValue(operand);
  const negated = computed(`-${operand.written}`, (item, root) => {
    const value = read(item, root);
    return isNumber(value) ? new ExactNumber(`-${value}`.replace('--', '')) : undefined;
  });
  return [negated, 2];
};

const comparison: Rule = ([left, operator, right, after], before) => {
  const compare = typeof operator === 'string' && member(COMPARISONS, operator);
  if (!compare || !isOperand(left) || !isOperand(right) || !opensTest(before) || !closesTest(after)) return undefined;
  const [readLeft, readRight] = [asValue(left), asValue(right)];
  // RFC 9535 makes nothing equal to nothing. Two plain paths are left out, so that two misspelt names do not match.
  const bothAbsent = left.isFunction || right.isFunction ? compare(0, 0) : compare(undefined, undefined);
  const compared = computed(`${left.written} ${operator} ${right.written}`, (item, root) => {
    const [a, b] = [readLeft(item, root), readRight(item, root)];
    return a === undefined && b === undefined ? bothAbsent : compare(a, b);
  });
  return [compared, 3];
};

/**
 * Works out the method calls and the comparisons of two values, and leaves logic and arithmetic:
 * `@.a > 1 && @.b.trim()` becomes an operand, `&&` and an operand. One that stands alone becomes a test.
 */
export function fold(written: readonly Token[]): Token[] {
  const tokens = applyRules(written, [parentheses, methodCall, negation, comparison]);
  return tokens.map((token, index) => {
    const before = tokens[index - 1];
    const standsAlone = before === '!' || (opensTest(before) && closesTest(tokens[index + 1]));
    return isOperand(token) && standsAlone ? computed(token.written, asTest(token)) : token;
  });
}

/** The one operand that a function's argument stands for; undefined when it holds a comparison, logic or arithmetic. */
export function foldArgument(written: readonly Token[]): Operand | undefined {
  const [only, ...others] = applyRules(written, [methodCall, negation]);
  return isOperand(only) && others.length === 0 ? only : undefined;
}

function applyRules(written: readonly Token[], rules: Rule[]): Token[] {
  const tokens = [...written];
  for (let index = 0; index < tokens.length; index++) {
    for (const rule of rules) {
      const folded = rule(tokens.slice(index, index + LONGEST_RULE), tokens[index - 1]);
      if (!folded) continue;
      tokens.splice(index, folded[1], folded[0]);
      // Only a rule that reaches the new operand can apply where none did before.
      index = Math.max(-1, index - LONGEST_RULE);
      break;
    }
  }
  return tokens;
}
