import { parseJson } from '../../json/text.ts';
import type { SuiteDocument } from '../../suite/document.ts';
import { type Branch, MAIN, type StoredSuite } from '../model.ts';
import { byName } from '../rules.ts';
import type { Database, SuiteRow, Tables } from './tables.ts';

/** The ids of the branch and of its main. */
function layersOf(db: Database, { app_id, branch_id }: Branch) {
  return db
    .selectFrom('branches')
    .select('branch_id')
    .where('app_id', '=', app_id)
    .where((where) => where.or([where('branch_id', '=', branch_id), where('status', '=', MAIN)]));
}

/** The suites that a branch sees: main's, unless it has its own version of one, or a tombstone. */
export async function visibleRows(db: Database, branch: Branch, suiteId?: string): Promise<SuiteRow[]> {
  let query = db.selectFrom('suites').selectAll().where('branch_id', 'in', layersOf(db, branch));
  if (suiteId !== undefined) query = query.where('suite_id', '=', suiteId);
  const top = new Map<string, SuiteRow>();
  for (const row of await query.execute()) {
    if (row.branch_id === branch.branch_id || !top.has(row.suite_id)) top.set(row.suite_id, row);
  }
  return [...top.values()].filter(({ deleted }) => !deleted).sort(byName);
}

/** A suite is linked when the branch, or else main, has a recording of the structure that the suite has now. */
export async function asSeenFrom(db: Database, branch: Branch, rows: SuiteRow[]): Promise<StoredSuite[]> {
  const rowsOfLinks = await db.selectFrom('links').selectAll().where('branch_id', 'in', layersOf(db, branch)).execute();
  const links = new Map<string, string>();
  for (const link of rowsOfLinks) {
    const key = link.suite_id + link.structure_hash;
    if (link.branch_id === branch.branch_id || !links.has(key)) links.set(key, link.test_set_id);
  }
  return rows.map(({ suite_id, revision, structure_hash, updated_at, document }) => {
    const test_set_id = links.get(suite_id + structure_hash) ?? null;
    const place = { suite_id, app_id: branch.app_id, branch_id: branch.branch_id };
    return {
      ...place,
      revision,
      linked: test_set_id !== null,
      test_set_id,
      updated_at,
      ...(parseJson(document) as SuiteDocument),
    };
  });
}

export async function putRow(db: Database, row: SuiteRow): Promise<void> {
  await db
    .insertInto('suites')
    .values(row)
    .onConflict((conflict) => conflict.columns(['branch_id', 'suite_id']).doUpdateSet(row))
    .execute();
}

export async function putLink(db: Database, link: Tables['links']): Promise<void> {
  await db
    .insertInto('links')
    .values(link)
    .onConflict((conflict) => conflict.columns(['branch_id', 'suite_id', 'structure_hash']).doUpdateSet(link))
    .execute();
}
