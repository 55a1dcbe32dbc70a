import { sql } from 'kysely';
import type { Branch, HistoryEvent } from '../model.ts';
import type { Database } from './tables.ts';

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

export function history(
  db: Database,
  appId: string,
  filter: { branchId?: string | undefined; suiteId?: string | undefined },
) {
  let query = db.selectFrom('events').selectAll().where('app_id', '=', appId).orderBy('event_id', 'desc');
  if (filter.branchId !== undefined) query = query.where('branch_id', '=', filter.branchId);
  if (filter.suiteId !== undefined) query = query.where('suite_id', '=', filter.suiteId);
  return query.execute();
}
