import type { Slice, Sliced } from '../registry/sql/tables.ts';
import { invalid } from './errors.ts';
import type { Call, ListRoute } from './route.ts';

const DEFAULT_LIMIT = 100;
const MAX_LIMIT = 1000;

export const PAGE_QUERY = {
  limit: `Items on a page: ${DEFAULT_LIMIT} by default, at most ${MAX_LIMIT}.`,
  cursor: 'The meta.next_cursor of the page before.',
};

export async function pageOf(route: ListRoute, call: Call) {
  const { after, limit } = sliceIn(call.params);
  // One more than fits shows whether another page follows.
  const slice = { after, limit: limit + 1 };
  const listed = await route.list(call, slice);
  const positionOf = (item: unknown) => route.positionOf(item as never);
  const { items, total } = Array.isArray(listed) ? sliceOf(listed, positionOf, slice) : listed;
  const next_cursor = items.length > limit ? Buffer.from(positionOf(items[limit - 1])).toString('base64url') : null;
  return { data: items.slice(0, limit), meta: { total, next_cursor } };
}

export const badCursor = () => invalid('"cursor" must be the meta.next_cursor of the page before.');

function sliceIn(params: Call['params']): Slice {
  const limit = Number(params.limit ?? DEFAULT_LIMIT);
  if (!Number.isInteger(limit) || limit < 1 || limit > MAX_LIMIT)
    throw invalid(`"limit" must be a whole number from 1 to ${MAX_LIMIT}.`);
  const after = params.cursor ? Buffer.from(params.cursor, 'base64url').toString() : undefined;
  if (after?.includes('\0')) throw badCursor();
  return { after, limit };
}

function sliceOf<Item>(all: Item[], positionOf: (item: Item) => string, { after = '', limit }: Slice): Sliced<Item> {
  const rest = all.filter((item) => positionOf(item) > after).sort((a, b) => (positionOf(a) > positionOf(b) ? 1 : -1));
  return { items: rest.slice(0, limit), total: all.length };
}
