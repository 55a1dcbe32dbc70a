import { JSONPath, type JSONPathOptions } from 'jsonpath-plus';
import { isLongInteger, isNumber } from '../value.ts';
import { fold } from './fold.ts';
import { asValue } from './operand.ts';
import type { Value } from './operators.ts';
import { PathError, type Segment } from './parse.ts';
import type { Filters, Predicate } from './select.ts';
import { tokenize } from './tokenize.ts';

/** The filters of a path, by their text. `depth` counts the filters and function calls that the path stands in. */
export function compileFilters(segments: readonly Segment[], depth = 0): Filters {
  const filters = new Map<string, Predicate>();
  for (const selector of segments.flatMap((segment) => segment.selectors)) {
    if (selector.kind === 'filter') filters.set(selector.expression, compileFilter(selector.expression, depth));
  }
  return filters;
}

/**
 * Operands are resolved here and handed to jsonpath-plus's safe evaluator as variables. That way a missing member is
 * no exception to swallow, and a quoted text cannot be taken for syntax.
 */
function compileFilter(expression: string, depth: number): Predicate {
  const tokens = fold(tokenize(expression, depth, compileFilters));
  const operands = tokens.filter((token) => typeof token !== 'string');
  const code = tokens.map((token) => (typeof token === 'string' ? token : `v${operands.indexOf(token)}`)).join(' ');
  if (code === '' || /[\d)] (?:v|\(|!(?!=))|\( \)/.test(code)) {
    throw new PathError(`the filter "${expression}" lacks an operator or an operand`);
  }
  if (code.includes('.')) throw new PathError(`in the filter "${expression}", a method takes one plain value at most`);
  const readers = operands.map(asValue);
  const [only] = readers;
  if (only && tokens.length === 1) return (item, root) => only(item, root) === true;

  // A trial run finds a syntax error even where the list to filter is empty.
  evaluate(code, Array(operands.length).fill(1), expression);
  return (item, root) => {
    const values = readers.map((read) => forArithmetic(read(item, root)));
    return evaluate(code, values, expression);
  };
}

/** JavaScript would count null as 0, and round a long integer. */
function forArithmetic(value: Value): unknown {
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
