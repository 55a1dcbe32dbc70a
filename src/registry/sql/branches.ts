import { randomUUID } from 'node:crypto';
import { Refusal } from '../../system/errors.ts';
import { NotFound } from '../errors.ts';
import { type Branch, MAIN } from '../model.ts';
import { requireName, requireOpen } from '../rules.ts';
import { addEvent, lockApp } from './events.ts';
import type { Database } from './tables.ts';

const branches = (db: Database) =>
  db.selectFrom('branches').select(['branch_id', 'app_id', 'name', 'status', 'created_at']);

export async function listBranches(db: Database, appId: string): Promise<Branch[]> {
  const all = await branches(db).where('app_id', '=', appId).orderBy('created_at').orderBy('branch_id').execute();
  if (all.length === 0)
    throw new NotFound(`no app with the id ${appId}. "reprise list-apps" shows those that there are.`);
  return all.sort((a, b) => Number(b.status === MAIN) - Number(a.status === MAIN));
}

export async function getBranch(db: Database, branchId: string): Promise<Branch> {
  const branch = await branches(db).where('branch_id', '=', branchId).executeTakeFirst();
  if (branch) return branch;
  throw new NotFound(
    `no branch with the id ${branchId}. "reprise list-branches" shows the ids; for a name, pass --branch.`,
  );
}

export function mainOf(db: Database, { app_id }: Branch): Promise<Branch> {
  return branches(db).where('app_id', '=', app_id).where('status', '=', MAIN).executeTakeFirstOrThrow();
}

export async function insertBranch(db: Database, app_id: string, name: string): Promise<Branch> {
  const status = name === MAIN ? MAIN : 'open';
  const branch: Branch = { branch_id: randomUUID(), app_id, name, status, created_at: new Date().toISOString() };
  await db
    .insertInto('branches')
    .values({ ...branch, open_name: name })
    .execute();
  return branch;
}

export async function createBranch(db: Database, appId: string, name: string): Promise<Branch & { created: boolean }> {
  requireName('a branch', name);
  if (name === MAIN)
    throw new Refusal('every app has main already, and it changes only by merge-branch. Choose another name.');
  await lockApp(db, appId);
  const known = (await listBranches(db, appId)).find((branch) => branch.name === name && branch.status === 'open');
  if (known) return { ...known, created: false };
  const branch = await insertBranch(db, appId, name);
  await addEvent(db, branch, 'branch_created');
  return { ...branch, created: true };
}

/** The start of every write to a branch: it may have been merged or closed since the caller looked. */
export async function lockOpenBranch(db: Database, branch: Branch): Promise<void> {
  await lockApp(db, branch.app_id);
  requireOpen(await getBranch(db, branch.branch_id));
}

export async function endBranch(
  db: Database,
  branch: Branch,
  status: 'merged' | 'closed',
  detail = '',
): Promise<Branch> {
  await db.updateTable('branches').set({ status, open_name: null }).where('branch_id', '=', branch.branch_id).execute();
  await addEvent(db, branch, `branch_${status}`, { detail });
  return getBranch(db, branch.branch_id);
}
