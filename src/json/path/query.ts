import type { Json } from '../value.ts';
import { isDefinite, parsePath, type Segment } from './parse.ts';
import { type Predicate, select } from './select.ts';

/** A JSONPath, ready to be evaluated any number of times. */
export interface Query {
  segments: readonly Segment[];
  /** Whether it gives a list of matches instead of one value. */
  isList: boolean;
  hasFilter: boolean;
  select(root: Json): Json | undefined;
}

const MAX_REMEMBERED = 5000;
const compiled = new Map<string, Query>();

/** Throws a `PathError` for a path that cannot be evaluated. */
export async function compileQuery(path: string): Promise<Query> {
  const known = compiled.get(path);
  if (known) return known;
  const segments = parsePath(path);
  const filters = new Map<string, Predicate>();
  for (const selector of segments.flatMap((segment) => segment.selectors)) {
    if (selector.kind !== 'filter') continue;
    const { compileFilter } = await import('./filter.ts');
    filters.set(selector.expression, compileFilter(selector.expression));
  }
  const query: Query = {
    segments,
    isList: !segments.every(isDefinite),
    hasFilter: filters.size > 0,
    select: (root) => select(segments, root, filters),
  };
  if (compiled.size >= MAX_REMEMBERED) compiled.clear();
  compiled.set(path, query);
  return query;
}
