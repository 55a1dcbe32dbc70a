import { invalid } from './errors.ts';
import type { Call, Route } from './route.ts';

const DEFAULT_LIMIT = 100;
const MAX_LIMIT = 1000;

export const PAGE_QUERY = {
  limit: `Items on a page: ${DEFAULT_LIMIT} by default, at most ${MAX_LIMIT}.`,
  cursor: 'The meta.next_cursor of the page before.',
};

export function pageOf(
  items: unknown[],
  { by, descending = false }: NonNullable<Route['order']>,
  params: Call['params'],
) {
  const limit = Number(params.limit ?? DEFAULT_LIMIT);
  if (!Number.isInteger(limit) || limit < 1 || limit > MAX_LIMIT)
    throw invalid(`"limit" must be a whole number from 1 to ${MAX_LIMIT}.`);
  const follows = (one: string, other: string) => (descending ? one < other : one > other);
  const after = params.cursor === undefined ? undefined : Buffer.from(params.cursor, 'base64url').toString();
  const rest = items
    .map((item) => ({ item, position: by(item as never) }))
    .filter(({ position }) => after === undefined || follows(position, after))
    .sort((a, b) => (follows(a.position, b.position) ? 1 : -1));
  const last = rest.length > limit ? rest[limit - 1] : undefined;
  const meta = { total: items.length, next_cursor: last ? Buffer.from(last.position).toString('base64url') : null };
  return { data: rest.slice(0, limit).map(({ item }) => item), meta };
}
