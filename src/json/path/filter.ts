import { JSONPath, type JSONPathOptions } from 'jsonpath-plus';
import { isLongInteger, isNumber, type Json, numberFromText } from '../value.ts';
import { fold, type Operand, type Token } from './fold.ts';
import { METHODS } from './operators.ts';
import { isDefinite, PathError, parsePath, QUOTED, unquote } from './parse.ts';
import { type Predicate, select } from './select.ts';

/** Operands call one another, so a longer filter could exhaust the stack. */
const MAX_TOKENS = 2000;

const TOKEN = new RegExp(
  [
    `(?<text>${QUOTED})`,
    String.raw`(?<path>[@$](?:\.[\p{L}\d_$]+(?:-\p{L}[\p{L}\d_]*)*(?![\p{L}\d_$(])|\[(?:${QUOTED}|-?\d+)\])*)`,
    String.raw`(?<number>\d+(?:\.\d+)?(?:[eE][+-]?\d+)?)`,
    String.raw`(?<word>true|false|null)\b`,
    String.raw`(?<tilde>=~\s*)?(?<=[~(]\s{0,3})/(?<pattern>(?:[^/\\]|\\.)+)/(?<flags>[imsu]*)`,
    String.raw`(?<operator>[=!]==?|[<>]=?|&&|\|\||[-+*/%!()]|\.(?:${Object.keys(METHODS).join('|')})(?=\())`,
    String.raw`\s+`,
  ].join('|'),
  'suy',
);

/**
 * Operands are resolved here and handed to jsonpath-plus's safe evaluator as variables. That way a missing member is
 * no exception to swallow, and a quoted text cannot be taken for syntax.
 */
export function compileFilter(expression: string): Predicate {
  const tokens = fold(tokenize(expression));
  const operands = tokens.filter((token) => typeof token !== 'string');
  const code = tokens.map((token) => (typeof token === 'string' ? token : `v${operands.indexOf(token)}`)).join(' ');
  if (code === '' || /[\d)] (?:v|\(|!(?!=))|\( \)/.test(code)) {
    throw new PathError(`the filter "${expression}" lacks an operator or an operand`);
  }
  if (code.includes('.')) throw new PathError(`in the filter "${expression}", a method takes one plain value at most`);
  const [only] = operands;
  if (only && tokens.length === 1) return (item, root) => only(item, root) === true;

  // A trial run finds a syntax error even where the list to filter is empty.
  evaluate(code, Array(operands.length).fill(1), expression);
  return (item, root) => {
    const values = operands.map((operand) => forArithmetic(operand(item, root)));
    return evaluate(code, values, expression);
  };
}

function tokenize(expression: string): Token[] {
  const tokens: Token[] = [];
  for (let index = 0; index < expression.length; index = TOKEN.lastIndex) {
    TOKEN.lastIndex = index;
    const groups = TOKEN.exec(expression)?.groups;
    if (!groups) throw new PathError(`the filter cannot be read from "${expression.slice(index)}"`);
    if (tokens.push(...translate(groups)) > MAX_TOKENS)
      throw new PathError(`the filter is longer than the limit of ${MAX_TOKENS} values and operators`);
  }
  return tokens;
}

function translate(token: Record<string, string | undefined>): Token[] {
  const constant = (value: Json | RegExp) => () => value;
  if (token.text !== undefined) return [constant(unquote(token.text))];
  if (token.number !== undefined) return [constant(numberFromText(token.number))];
  if (token.word !== undefined) return [constant(JSON.parse(token.word))];
  if (token.path !== undefined) return [pathOperand(token.path)];
  if (token.pattern === undefined) return token.operator ? [token.operator] : [];
  try {
    const pattern = constant(new RegExp(token.pattern, token.flags));
    return token.tilde ? ['.match', '(', pattern, ')'] : [pattern];
  } catch {
    throw new PathError(`/${token.pattern}/ is not a valid pattern`);
  }
}

function pathOperand(path: string): Operand {
  const segments = parsePath(`$${path.slice(1)}`).filter(isDefinite);
  const ofLength = path.endsWith('.length') ? segments.slice(0, -1) : undefined;
  return (item, root) => {
    const start = path.startsWith('@') ? item : root;
    const text = ofLength && select(ofLength, start);
    return typeof text === 'string' ? [...text].length : select(segments, start);
  };
}

/** JavaScript would count null as 0, and round a long integer. */
function forArithmetic(value: ReturnType<Operand>): unknown {
  if (isLongInteger(value)) return BigInt(String(value));
  return isNumber(value) ? Number(String(value)) : (value ?? undefined);
}

function evaluate(code: string, values: unknown[], expression: string): boolean {
  const sandbox = Object.fromEntries(values.map((value, index) => [`v${index}`, value]));
  try {
    // The library's typings ask for a Map, but its code reads the sandbox as a plain object.
    const options = { path: `$[?(${code})]`, json: [{}], eval: 'safe', sandbox } as unknown as JSONPathOptions;
    return JSONPath<unknown[]>(options).length > 0;
  } catch (error) {
    const reason = (error as Error).message;
    throw new PathError(`the filter "${expression}" cannot be evaluated (${reason.split(': ')[1] ?? reason})`);
  }
}
