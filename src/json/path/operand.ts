import type { Json } from '../value.ts';
import type { Value } from './operators.ts';
import { isDefinite, PathError, type Segment } from './parse.ts';
import { type Filters, select } from './select.ts';

/** Works something out for the item that a filter looks at (`@`), in the body `root` (`$`). */
export type Reader<Result> = (item: Json, root: Json) => Result;

/**
 * A part of a filter, with a reader for each way in which it may be used. These are the three types of RFC 9535.
 * `@.a` has all three; `@.*` has no value, so `@.* == 1` is an error; `length(@)` is no test, so it must be compared.
 */
export interface Operand {
  /** For messages. */
  written: string;
  value?: Reader<Value>;
  test?: Reader<boolean>;
  matches?: Reader<Json[]>;
  /** The value of a literal, which is known before any body is. */
  literal?: Json | RegExp;
  isFunction?: boolean;
}

/** As a test, a value holds when it is set, also when it is 0 or the empty text. */
export function computed(written: string, value: Reader<Value>): Operand {
  return { written, value, test: (item, root) => (value(item, root) ?? false) !== false };
}

export function literal(written: string, value: Json | RegExp): Operand {
  return { ...computed(written, () => value), literal: value };
}

/** A path that starts with `@` or `$`. */
export function pathOperand(written: string, segments: readonly Segment[], filters: Filters): Operand {
  const isRelative = written.startsWith('@');
  const find = (path: readonly Segment[], item: Json, root: Json) =>
    select(path, isRelative ? item : root, filters, root);
  if (!segments.every(isDefinite)) {
    const matches: Reader<Json[]> = (item, root) => {
      const found = find(segments, item, root);
      return Array.isArray(found) ? found : [];
    };
    return { written, matches, test: (item, root) => matches(item, root).length > 0 };
  }

  const ofLength = written.endsWith('.length') ? segments.slice(0, -1) : undefined;
  const value: Reader<Json | undefined> = (item, root) => {
    const text = ofLength && find(ofLength, item, root);
    return typeof text === 'string' ? [...text].length : find(segments, item, root);
  };
  const matches: Reader<Json[]> = (item, root) => {
    const found = value(item, root);
    return found === undefined ? [] : [found];
  };
  return { ...computed(written, value), matches };
}

export function asValue({ written, value, matches }: Operand): Reader<Value> {
  if (value) return value;
  if (matches) {
    throw new PathError(`${written} gives a list of matches where one value is needed; put it in count() or value()`);
  }
  throw new PathError(`${written} is a test and has no value; let it stand alone, or put ! in front of it`);
}

export function asTest({ written, test }: Operand): Reader<boolean> {
  if (test) return test;
  throw new PathError(`${written} is a value and not a test; compare it, as in ${written} == 1`);
}

export function asMatches({ written, matches }: Operand): Reader<Json[]> {
  if (matches) return matches;
  throw new PathError(`count() and value() take a path such as @.*, which ${written} is not`);
}
