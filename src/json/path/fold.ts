import { ExactNumber, isNumber, type Json, member } from '../value.ts';
import { COMPARISONS, METHODS, type Value } from './operators.ts';

export type Operand = (item: Json, root: Json) => Value;
/** An operand, or the text of an operator or a parenthesis. */
export type Token = Operand | string;

/** Looks at the tokens from some place on; gives one operand and the number of tokens that it stands for. */
type Rule = (ahead: Token[], before: Token | undefined) => [Operand, number] | undefined;

const LONGEST_RULE = 5;

const isOperand = (token: Token | undefined) => typeof token === 'function';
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
  if (argument === ')') return [(item, root) => method(target(item, root), undefined), 4];
  if (!isOperand(argument) || close !== ')') return undefined;
  return [(item, root) => method(target(item, root), argument(item, root)), 5];
};

const negation: Rule = ([minus, operand, after], before) => {
  if (minus !== '-' || !isOperand(operand) || isOperand(before) || before === ')' || isMethod(after)) return undefined;
  const negated: Operand = (item, root) => {
    const value = operand(item, root);
    return isNumber(value) ? new ExactNumber(`-${value}`.replace('--', '')) : undefined;
  };
  return [negated, 2];
};

const comparison: Rule = ([left, operator, right, after], before) => {
  const compare = typeof operator === 'string' && member(COMPARISONS, operator);
  if (!compare || !isOperand(left) || !isOperand(right) || !opensTest(before) || !closesTest(after)) return undefined;
  return [(item, root) => compare(left(item, root), right(item, root)), 3];
};

/** Works out the method calls and the comparisons of two values, and leaves logic and arithmetic. */
export function fold(written: readonly Token[]): Token[] {
  const tokens = [...written];
  for (let index = 0; index < tokens.length; index++) {
    for (const rule of [parentheses, methodCall, negation, comparison]) {
      const folded = rule(tokens.slice(index, index + LONGEST_RULE), tokens[index - 1]);
      if (!folded) continue;
      tokens.splice(index, folded[1], folded[0]);
      // Only a rule that reaches the new operand can apply where none did before.
      index = Math.max(-1, index - LONGEST_RULE);
      break;
    }
  }
  return tokens.map((token, index) => {
    const before = tokens[index - 1];
    const standsAlone = before === '!' || (opensTest(before) && closesTest(tokens[index + 1]));
    return isOperand(token) && standsAlone ? asTest(token) : token;
  });
}

/** `?(@.member)` asks whether the member is set, also when it is 0 or the empty text. */
function asTest(operand: Operand): Operand {
  return (item, root) => (operand(item, root) ?? false) !== false;
}
