import { randomUUID } from 'node:crypto';
import { type App, MAIN } from '../model.ts';
import { requireName } from '../rules.ts';
import { insertBranch } from './branches.ts';
import { addEvent } from './events.ts';
import type { Database } from './tables.ts';

const COLUMNS = ['app_id', 'name', 'created_at'] as const;

export async function listApps(db: Database, query = ''): Promise<App[]> {
  // Filtered and sorted here, because SQLite and PostgreSQL disagree on letter case and order.
  const apps = await db.selectFrom('apps').select(COLUMNS).execute();
  return apps
    .filter(({ name }) => name.toLowerCase().includes(query.toLowerCase()))
    .sort((a, b) => (a.name < b.name ? -1 : 1));
}

export async function createApp(db: Database, name: string): Promise<App & { created: boolean }> {
  requireName('an app', name);
  const fresh = { app_id: randomUUID(), name, created_at: new Date().toISOString(), last_event: 0 };
  await db
    .insertInto('apps')
    .values(fresh)
    .onConflict((conflict) => conflict.doNothing())
    .execute();
  const app = await db.selectFrom('apps').select(COLUMNS).where('name', '=', name).executeTakeFirstOrThrow();
  const created = app.app_id === fresh.app_id;
  if (created) await addEvent(db, await insertBranch(db, app.app_id, MAIN), 'app_created');
  return { ...app, created };
}
