import { isObject, isScalar, type Json, member } from '../value.ts';
import { isDefinite, type Segment, type Selector } from './parse.ts';

export type Predicate = (item: Json, root: Json) => boolean;
export type Filters = ReadonlyMap<string, Predicate>;

const NO_FILTERS: Filters = new Map();

/**
 * The value at a definite path, or the list of matches of any other. Undefined means missing: for a list, that the
 * definite part in front of it is missing or holds no items to choose from. A path inside a filter may start at an item,
 * while `$` in its own filters still means `root`.
 */
export function select(
  segments: readonly Segment[],
  start: Json,
  filters = NO_FILTERS,
  root = start,
): Json | undefined {
  let nodes = [start];
  let definite = true;
  for (const segment of segments) {
    if (definite && !isDefinite(segment)) {
      if (nodes.every(isScalar)) return undefined;
      definite = false;
    }
    const parents = segment.deep ? nodes.flatMap(selfAndDescendants) : nodes;
    nodes = [];
    for (const node of parents)
      for (const selector of segment.selectors)
        for (const match of choose(selector, node, root, filters)) nodes.push(match);
  }
  return definite ? nodes[0] : nodes;
}

function choose(selector: Selector, node: Json, root: Json, filters: Filters): Json[] {
  switch (selector.kind) {
    case 'name': {
      const value = named(node, selector.name);
      return value === undefined ? [] : [value];
    }
    case 'wildcard':
      return children(node);
    case 'slice':
      return Array.isArray(node) ? slice(node, selector) : [];
    case 'filter':
      return children(node).filter((item) => filters.get(selector.expression)?.(item, root));
  }
}

/** From `start` up to, and without, `end`. A negative step walks backwards, and a step of 0 chooses nothing. */
function slice(items: Json[], { start, end, step }: Extract<Selector, { kind: 'slice' }>): Json[] {
  if (step === 0) return [];
  // In the reversed array, the item that had the index i has the index -1 - i, whichever end i counts from.
  const mirrored = (index: number | undefined) => (index === undefined ? undefined : -1 - index);
  const range = step > 0 ? items.slice(start, end) : items.toReversed().slice(mirrored(start), mirrored(end));
  return range.filter((_item, index) => index % step === 0);
}

function named(node: Json, name: string): Json | undefined {
  if (isObject(node)) return member(node, name);
  if (!Array.isArray(node)) return undefined;
  if (name === 'length') return node.length;
  return /^-?\d+$/.test(name) ? node.at(Number(name)) : undefined;
}

function children(node: Json): Json[] {
  if (isScalar(node)) return [];
  return Array.isArray(node) ? node : Object.values(node);
}

function selfAndDescendants(node: Json): Json[] {
  return [node, ...children(node).flatMap(selfAndDescendants)];
}
