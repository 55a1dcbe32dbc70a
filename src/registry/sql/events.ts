import { sql } from 'kysely';
import type { Branch, HistoryEvent, HistoryFilter } from '../model.ts';
import type { Database, Slice, Sliced } from './tables.ts';

/** Makes every other write to the app wait until this transaction ends. */
export async function lockApp(db: Database, appId: string): Promise<void> {
  await db.updateTable('apps').set({ last_event: sql`last_event` }).where('app_id', '=', appId).execute();
}

export async function addEvent(
  db: Database,
  { app_id, branch_id, name }: Branch,
  action: HistoryEvent['action'],
  about: { suite_id?: string; name?: string; detail?: string } = {},
): Promise<void> {
  const { last_event } = await db
    .updateTable('apps')
    .set({ last_event: sql`last_event + 1` })
    .where('app_id', '=', app_id)
    .returning('last_event')
    .executeTakeFirstOrThrow();
  const event = { event_id: last_event, at: new Date().toISOString(), action, app_id, branch_id, branch_name: name };
  const subject = { suite_id: about.suite_id ?? null, suite_name: about.name ?? null, detail: about.detail ?? '' };
  await db
    .insertInto('events')
    .values({ ...event, ...subject })
    .execute();
}

function eventsOf(db: Database, appId: string, { branchId, suiteId }: HistoryFilter) {
  let query = db.selectFrom('events').where('app_id', '=', appId);
  if (branchId !== undefined) query = query.where('branch_id', '=', branchId);
  if (suiteId !== undefined) query = query.where('suite_id', '=', suiteId);
  return query;
}

export function history(db: Database, appId: string, filter: HistoryFilter): Promise<HistoryEvent[]> {
  return eventsOf(db, appId, filter).selectAll().orderBy('event_id', 'desc').execute();
}

export async function sliceOfHistory(
  db: Database,
  appId: string,
  filter: HistoryFilter,
  { after, limit }: Slice<number>,
): Promise<Sliced<HistoryEvent>> {
  const all = eventsOf(db, appId, filter);
  const rest = after === undefined ? all : all.where('event_id', '<', after);
  const items = await rest.selectAll().orderBy('event_id', 'desc').limit(limit).execute();
  const { total } = await all.select(db.fn.countAll().as('total')).executeTakeFirstOrThrow();
  return { items, total: Number(total) };
}
