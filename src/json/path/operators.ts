import { equal, looselyEqual } from '../compare.ts';
import { asText, scalarFromText } from '../text.ts';
import { isLongInteger, isNumber, type Json } from '../value.ts';
import { PathError } from './parse.ts';

// What a filter's comparisons and methods mean. JavaScript's own would say that `"" == 0` and that `null < 5`.

/** Undefined means missing. */
export type Value = Json | RegExp | undefined;
type Operator = (left: Value, right: Value) => Value;

const isJson = (value: Value): value is Json => value !== undefined && !(value instanceof RegExp);
const same = (left: Value, right: Value) =>
  isJson(left) && isJson(right) && (looselyEqual(left, right) || order(left, right) === 0);
const identical = (left: Value, right: Value) => isJson(left) && isJson(right) && equal(left, right);

function magnitude(value: Value): number | bigint | undefined {
  const number = typeof value === 'string' ? scalarFromText(value) : value;
  if (!isNumber(number)) return undefined;
  return isLongInteger(number) ? BigInt(String(number)) : Number(String(number));
}

/** NaN for values that have no order, so that every comparison of them is false. */
function order(left: Value, right: Value): number {
  const [a, b] = typeof left === 'string' && typeof right === 'string' ? [left, right] : [left, right].map(magnitude);
  if (a === undefined || b === undefined) return Number.NaN;
  return Number(a > b) - Number(a < b);
}

export const COMPARISONS: Record<string, Operator> = {
  '==': same,
  '!=': (left, right) => !same(left, right),
  '===': identical,
  '!==': (left, right) => !identical(left, right),
  '<': (left, right) => order(left, right) < 0,
  '<=': (left, right) => order(left, right) <= 0,
  '>': (left, right) => order(left, right) > 0,
  '>=': (left, right) => order(left, right) >= 0,
};

/** An item that has no text there does not match. */
function onText(method: (text: string, argument: string) => Json): Operator {
  return (text, argument) => {
    if (argument instanceof RegExp) throw new PathError('in a filter, only match() and =~ take a pattern');
    if (typeof text !== 'string' || (method.length > 1 && argument === undefined)) return undefined;
    return method(text, asText(argument ?? null));
  };
}

const indexInText = onText((text, part) => text.indexOf(part));
const indexOf: Operator = (whole, part) =>
  Array.isArray(whole) ? whole.findIndex((item) => same(item, part)) : indexInText(whole, part);

export const METHODS: Record<string, Operator> = {
  includes: (whole, part) => order(indexOf(whole, part), 0) >= 0,
  indexOf,
  startsWith: onText((text, part) => text.startsWith(part)),
  endsWith: onText((text, part) => text.endsWith(part)),
  toLowerCase: onText((text) => text.toLowerCase()),
  toUpperCase: onText((text) => text.toUpperCase()),
  trim: onText((text) => text.trim()),
  match(text, pattern) {
    if (!(pattern instanceof RegExp)) throw new PathError('in a filter, match() takes a pattern such as /^a/');
    return (typeof text === 'string' || isNumber(text)) && pattern.test(String(text));
  },
};
