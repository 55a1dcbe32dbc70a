import { asText } from './text.ts';
import { type ExactNumber, isNumber, isObject, isScalar, type Json, member } from './value.ts';

/** One spelling for each value: `1.10`, `1.1` and `11e-1` all give `11e-1`. */
export function canonicalNumber(value: number | ExactNumber): string {
  const [, sign = '', whole = '', fraction = '', exponent = '0'] =
    /^(-?)(\d+)(?:\.(\d+))?(?:e([+-]?\d+))?$/i.exec(String(value)) ?? [];
  const digits = (whole + fraction).replace(/^0+/, '');
  let length = digits.length;
  while (digits[length - 1] === '0') length--;
  if (length === 0) return '0';
  return `${sign}${digits.slice(0, length)}e${BigInt(exponent) + BigInt(digits.length - length - fraction.length)}`;
}

/** Deep equality, types included. */
export function equal(left: Json | undefined, right: Json | undefined): boolean {
  if (left === right) return true;
  if (isNumber(left) && isNumber(right)) return canonicalNumber(left) === canonicalNumber(right);
  if (Array.isArray(left) && Array.isArray(right)) {
    return left.length === right.length && left.every((item, index) => equal(item, right[index]));
  }
  if (!isObject(left) || !isObject(right)) return false;
  const keys = Object.keys(left);
  return keys.length === Object.keys(right).length && keys.every((key) => equal(left[key], member(right, key)));
}

/** Deep equality, where two scalars may also be equal as text: `7` and `"7"`. */
export function looselyEqual(left: Json, right: Json): boolean {
  if (equal(left, right)) return true;
  // The text "null" in a response is a bug of its own, never the null that a suite expects.
  return left !== null && right !== null && isScalar(left) && isScalar(right) && asText(left) === asText(right);
}

/** The empty text is part of the empty text alone: a variable that came out empty must not be found everywhere. */
export function includesText(whole: string, part: string): boolean {
  return part === '' ? whole === '' : whole.includes(part);
}

/** Whether `part` is a subset of an object or members of an array, at any depth; scalars must be equal. */
export function contains(whole: Json, part: Json): boolean {
  if (Array.isArray(whole) && Array.isArray(part)) {
    return part.every((wanted) => whole.some((item) => contains(item, wanted)));
  }
  if (isObject(whole) && isObject(part)) {
    return Object.entries(part).every(([key, wanted]) => {
      const value = member(whole, key);
      return value !== undefined && contains(value, wanted);
    });
  }
  return looselyEqual(whole, part);
}

/** One text for equal values, whatever the order of their keys and the spelling of their numbers. */
export function canonicalJson(value: Json): string {
  if (isNumber(value)) return canonicalNumber(value);
  if (isScalar(value)) return JSON.stringify(value);
  if (Array.isArray(value)) return `[${value.map(canonicalJson).join(',')}]`;
  const members = Object.entries(value).map(([key, item]) => `${JSON.stringify(key)}:${canonicalJson(item)}`);
  return `{${members.sort().join(',')}}`;
}

/** Below zero, zero or above it, as for `sort`. Every digit counts. */
export function compareNumbers(left: number | ExactNumber, right: number | ExactNumber): number {
  const [one, other] = [partsOf(left), partsOf(right)];
  if (one.sign !== other.sign) return one.sign - other.sign;
  if (one.magnitude !== other.magnitude) return one.magnitude > other.magnitude ? one.sign : -one.sign;
  return one.digits === other.digits ? 0 : one.digits > other.digits ? one.sign : -one.sign;
}

/** `-120` has the sign -1, the digits "12" and the magnitude 3. */
function partsOf(value: number | ExactNumber) {
  const [, minus, digits = '', exponent = '0'] = /^(-?)([1-9]\d*)e(.+)$/.exec(canonicalNumber(value)) ?? [];
  return { sign: digits === '' ? 0 : minus ? -1 : 1, digits, magnitude: BigInt(exponent) + BigInt(digits.length) };
}
