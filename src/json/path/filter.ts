import { JSONPath, type JSONPathOptions } from 'jsonpath-plus';
import { ExactNumber, type Json, numberFromText } from '../value.ts';
import { isDefinite, PathError, parsePath, QUOTED, unquote } from './parse.ts';
import { type Predicate, select } from './select.ts';

type Operand = (item: Json, root: Json) => unknown;

const METHODS = 'includes|startsWith|endsWith|match|indexOf|toLowerCase|toUpperCase|trim';
const TOKEN = new RegExp(
  [
    `(?<text>${QUOTED})`,
    String.raw`(?<path>[@$](?:\.[\p{L}\d_$]+(?:-\p{L}[\p{L}\d_]*)*(?![\p{L}\d_$(])|\[(?:${QUOTED}|-?\d+)\])*)`,
    String.raw`(?<number>\d+(?:\.\d+)?(?:[eE][+-]?\d+)?)`,
    String.raw`(?<tilde>=~\s*)?(?<=[~(]\s{0,3})/(?<pattern>(?:[^/\\]|\\.)+)/(?<flags>[imsu]*)`,
    String.raw`(?<operator>[=!]==?|[<>]=?|&&|\|\||[-+*/%!()]|true\b|false\b|null\b|\.(?:${METHODS})(?=\())`,
    String.raw`\s+`,
  ].join('|'),
  'suy',
);

/**
 * Operands are resolved here and handed to jsonpath-plus's safe evaluator as variables. That way a missing member is
 * no exception to swallow, a quoted text cannot be taken for syntax, and long integers are compared whole.
 */
export function compileFilter(expression: string): Predicate {
  const operands: Operand[] = [];
  const variable = (operand: Operand) => `v${operands.push(operand) - 1}`;
  let code = '';
  for (let index = 0; index < expression.length; index = TOKEN.lastIndex) {
    TOKEN.lastIndex = index;
    const groups = TOKEN.exec(expression)?.groups;
    if (!groups) throw new PathError(`the filter cannot be read from "${expression.slice(index)}"`);
    code += translate(groups, variable);
  }
  if (code.trim() === '' || /(?:v\d+|true|false|null|\))\s*(?:v\d|true|false|null|!(?!=))|(?<!\w)\(\s*\)/.test(code)) {
    throw new PathError(`the filter "${expression}" lacks an operator or an operand`);
  }
  // `?(@.member)` asks whether the member is there, also when it is 0 or the empty text.
  const onlyOperand = /^[\s(]*v0[\s)]*$/.test(code) ? operands[0] : undefined;
  if (onlyOperand) return (item, root) => ![undefined, null, false].some((no) => no === onlyOperand(item, root));

  // A trial run finds a syntax error even where the list to filter is empty.
  evaluate(code, Array(operands.length).fill(''), expression);
  return (item, root) => {
    const values = operands.map((operand) => operand(item, root));
    return evaluate(code, values, expression);
  };
}

function translate(token: Record<string, string | undefined>, variable: (operand: Operand) => string): string {
  const constant = (value: unknown) => variable(() => value);
  if (token.text !== undefined) return constant(unquote(token.text));
  if (token.number !== undefined) return constant(comparable(numberFromText(token.number)));
  if (token.path !== undefined) return variable(pathOperand(token.path));
  if (token.pattern === undefined) return token.operator ?? ' ';
  try {
    const pattern = constant(new RegExp(token.pattern, token.flags));
    return token.tilde ? `.match(${pattern})` : pattern;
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
    return typeof text === 'string' ? text.length : comparable(select(segments, start));
  };
}

function comparable(value: Json | undefined): unknown {
  if (!(value instanceof ExactNumber) && typeof value !== 'number') return value;
  const text = String(value);
  return /^-?\d+$/.test(text) && !Number.isSafeInteger(Number(text)) ? BigInt(text) : Number(text);
}

function evaluate(code: string, values: unknown[], expression: string): boolean {
  const sandbox = Object.fromEntries(values.map((value, index) => [`v${index}`, value]));
  try {
    // The library's typings ask for a Map, but its code reads the sandbox as a plain object.
    const options = { path: `$[?(${code})]`, json: [{}], eval: 'safe', sandbox } as unknown as JSONPathOptions;
    return JSONPath<unknown[]>(options).length > 0;
  } catch (error) {
    const reason = (error as Error).message;
    // An item that lacks the member has no text to call a method on: it does not match.
    if (/Cannot read properties of (undefined|null)/.test(reason)) return false;
    throw new PathError(`the filter "${expression}" cannot be evaluated (${reason.split(': ')[1] ?? reason})`);
  }
}
