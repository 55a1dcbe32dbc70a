import type { Json } from '../value.ts';
import { isDefinite, parsePath, type Segment } from './parse.ts';
import { select } from './select.ts';

/** A JSONPath, ready to be evaluated any number of times. */
export interface Query {
  segments: readonly Segment[];
  /** Whether it gives a list of matches instead of one value. */
  isList: boolean;
  hasFilter: boolean;
  /** With `length`, only that many segments are followed. */
  select(root: Json, length?: number): Json | undefined;
}

const MAX_REMEMBERED = 5000;
const compiled = new Map<string, Query>();

/** Throws a `PathError` for a path that cannot be evaluated. */
export async function compileQuery(path: string): Promise<Query> {
  const known = compiled.get(path);
  if (known) return known;
  const segments = parsePath(path);
  const hasFilter = segments.some(({ selectors }) => selectors.some(({ kind }) => kind === 'filter'));
  const filters = hasFilter ? (await import('./filter.ts')).compileFilters(segments) : undefined;
  const query: Query = {
    segments,
    isList: !segments.every(isDefinite),
    hasFilter,
    select: (root, length) => select(length === undefined ? segments : segments.slice(0, length), root, filters),
  };
  if (compiled.size >= MAX_REMEMBERED) compiled.clear();
  compiled.set(path, query);
  return query;
}
