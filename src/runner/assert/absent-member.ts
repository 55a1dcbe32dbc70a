import { isDefinite, parsePath, QUOTED, type Segment } from '../../json/path/parse.ts';
import type { Query } from '../../json/path/query.ts';
import { isObject, isScalar, type Json, member } from '../../json/value.ts';

// "No user has the rol admin" holds for every list of users. With `not`, a slip in a member's name makes an assertion
// that cannot fail, so a member that no item of a filled list has is taken for such a slip.

/** A member of the item in a filter, as in `@.owner['first name']`, without a method that is called on it. */
const OPERAND = new RegExp(String.raw`${QUOTED}|@((?:\.[\p{L}\w$-]+(?![\p{L}\w$(-])|\[\s*(?:${QUOTED})\s*\])+)`, 'gu');

/**
 * For a path that has matched nothing: the first member in it that no item has. If the assertion `asksForAbsence`, the
 * path's last member is the one that is meant to be missing.
 */
export function absentInPath(query: Query, root: Json, asksForAbsence: boolean): string | undefined {
  const { segments } = query;
  for (const [index, segment] of segments.entries()) {
    const parents = matchesOf(query, root, index);
    if (parents.length === 0) return undefined;
    const isExcused = asksForAbsence && index === segments.length - 1;
    for (const selector of segment.selectors) {
      if (selector.kind === 'filter') {
        const absent = absentInFilter(selector.expression, itemsOf(parents, segment), isExcused);
        if (absent !== undefined) return absent;
      } else if (selector.kind === 'name' && !isExcused && !/^-?\d+$/.test(selector.name)) {
        const absent = absentIn(segment.deep ? [...parents, ...itemsOf(parents, segment)] : parents, [selector.name]);
        if (absent !== undefined) return absent;
      }
    }
  }
  return undefined;
}

/** The first member of an expected mapping that no item of the list has. */
export function absentInExpected(items: readonly Json[], expected: Json): string | undefined {
  if (Array.isArray(expected)) return expected.map((one) => absentInExpected(items, one)).find(Boolean);
  if (!isObject(expected)) return undefined;
  return Object.entries(expected)
    .map(
      ([name, value]) =>
        absentIn(items, [name]) ?? (isObject(value) ? absentInExpected(membersOf(items, name), value) : undefined),
    )
    .find(Boolean);
}

function matchesOf(query: Query, root: Json, length: number): Json[] {
  const found = query.select(root, length);
  const isOneValue = query.segments.slice(0, length).every(isDefinite);
  return found === undefined ? [] : Array.isArray(found) && !isOneValue ? found : [found];
}

function itemsOf(parents: readonly Json[], segment: Segment): Json[] {
  const items = parents.flatMap((parent) => (isScalar(parent) ? [] : Object.values(parent)));
  return segment.deep && items.length > 0 ? [...items, ...itemsOf(items, segment)] : items;
}

function absentInFilter(expression: string, items: readonly Json[], mayAskForIt: boolean): string | undefined {
  // In a nested filter, @ is another item.
  if (expression.replace(new RegExp(QUOTED, 'g'), '').includes('?')) return undefined;
  for (const { 0: written, 1: operand, index } of expression.matchAll(OPERAND)) {
    if (mayAskForIt && isOnlyAskedFor(expression.slice(0, index), expression.slice(index + written.length))) continue;
    const segments = operand === undefined ? [] : parsePath(`$${operand}`);
    const absent = absentIn(
      items,
      segments.flatMap(({ selectors: [first] }) => (first?.kind === 'name' ? first.name : [])),
    );
    if (absent !== undefined) return absent;
  }
  return undefined;
}

/** Whether an operand with this text around it is compared with nothing, as in `@.banned` and `count(@.password)`. */
function isOnlyAskedFor(before: string, after: string): boolean {
  return /count\(\s*$/.test(before) || (/(?:^|&&|\|\|)[\s(!]*$/.test(before) && /^[\s)]*(?:$|&&|\|\|)/.test(after));
}

/** The first of `names`, each inside the one before it, that none of the objects there has. */
function absentIn(items: readonly Json[], [name, ...deeper]: string[]): string | undefined {
  if (name === undefined || !items.some(isObject)) return undefined;
  const members = membersOf(items, name);
  return members.length === 0 ? name : absentIn(members, deeper);
}

function membersOf(items: readonly Json[], name: string): Json[] {
  return items.map((item) => (isObject(item) ? member(item, name) : undefined)).filter((value) => value !== undefined);
}
