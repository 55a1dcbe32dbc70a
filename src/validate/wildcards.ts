import { looselyEqual } from '../json/compare.ts';
import { asText, stringifyJson } from '../json/text.ts';
import { isObject, isScalar, type Json, member } from '../json/value.ts';

// Comparison of values in which a placeholder, or a masked secret, may stand for anything.

/** Stands where the value is not known. No template or pattern changes a private-use character. */
export const ANY = '\u{f8f0}';

export function hasWildcard(value: Json | undefined): boolean {
  return value !== undefined && stringifyJson(value).includes(ANY);
}

/** Whether some values in place of the wildcards make the two equal. */
export function couldEqual(left: Json | undefined, right: Json | undefined): boolean {
  if (left === undefined || right === undefined) return false;
  if (left === ANY || right === ANY) return true;
  if (Array.isArray(left) && Array.isArray(right)) {
    return left.length === right.length && left.every((item, index) => couldEqual(item, right[index]));
  }
  if (isObject(left) && isObject(right)) {
    return Object.keys(left).length === Object.keys(right).length && couldContain(left, right);
  }
  if (!isScalar(left) || !isScalar(right)) return false;
  return hasWildcard(left) || hasWildcard(right)
    ? textsCouldEqual(asText(left), asText(right))
    : looselyEqual(left, right);
}

function textsCouldEqual(left: string, right: string): boolean {
  if (!left.includes(ANY)) return textsCouldEqual(right, left);
  const [first = '', ...middle] = left.split(ANY);
  const last = middle.pop() ?? '';
  if (right.includes(ANY)) {
    const [start, end] = [right.slice(0, right.indexOf(ANY)), right.slice(right.lastIndexOf(ANY) + 1)];
    return (first.startsWith(start) || start.startsWith(first)) && (last.endsWith(end) || end.endsWith(last));
  }
  let position = right.startsWith(first) ? first.length : Infinity;
  for (const piece of middle) {
    const found = position > right.length ? -1 : right.indexOf(piece, position);
    position = found === -1 ? Infinity : found + piece.length;
  }
  return right.endsWith(last) && position <= right.length - last.length;
}

export function couldContain(whole: Json | undefined, part: Json): boolean {
  if (Array.isArray(whole) && Array.isArray(part))
    return part.every((wanted) => whole.some((item) => couldContain(item, wanted)));
  if (!isObject(whole) || !isObject(part)) return couldEqual(whole, part);
  if (hasWildcard([...Object.keys(whole), ...Object.keys(part)])) return true;
  return Object.entries(part).every(([key, wanted]) => couldContain(member(whole, key), wanted));
}

export function couldInclude(text: string, part: string): boolean {
  return textsCouldEqual(ANY + part + ANY, text);
}
