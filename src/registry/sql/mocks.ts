import { CannotRun } from '../../system/errors.ts';
import { contentHash } from '../../system/hash.ts';
import { Conflict, NotFound } from '../errors.ts';
import type { Branch, Link, StoredSuite } from '../model.ts';
import { addEvent } from './events.ts';
import { putLink } from './overlay.ts';
import { findSuite } from './suites.ts';
import type { Database } from './tables.ts';

export async function putMocks(db: Database, { app_id }: Branch, content: string): Promise<string> {
  const hash = contentHash(content);
  await db
    .insertInto('mocks')
    .values({ app_id, hash, content })
    .onConflict((conflict) => conflict.doNothing())
    .execute();
  return hash;
}

export async function getMocks(db: Database, { app_id }: Branch, hash: string): Promise<string> {
  const row = await db
    .selectFrom('mocks')
    .select('content')
    .where('app_id', '=', app_id)
    .where('hash', '=', hash)
    .executeTakeFirst();
  if (!row) throw new NotFound(`the registry has no mocks with the hash ${hash}. Record again.`);
  if (contentHash(row.content) !== hash)
    throw new CannotRun(`the mocks ${hash} are damaged in the registry. Record again.`);
  return row.content;
}

export async function linkSuite(db: Database, branch: Branch, link: Link): Promise<StoredSuite> {
  const { suite_id, structure_hash, test_set_id } = link;
  const { row } = await findSuite(db, branch, suite_id);
  if (row.structure_hash !== structure_hash)
    throw new Conflict(`the suite "${row.name}" was edited while it was recorded. Record again.`);
  await getMocks(db, branch, test_set_id);
  await putLink(db, { branch_id: branch.branch_id, suite_id, structure_hash, test_set_id });
  await addEvent(db, branch, 'suite_recorded', { ...row, detail: test_set_id.slice(0, 12) });
  return (await findSuite(db, branch, suite_id)).suite;
}
