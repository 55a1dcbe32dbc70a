import { randomUUID } from 'node:crypto';
import { stringifyJson } from '../../json/text.ts';
import { type SuiteDocument, structureHash } from '../../suite/document.ts';
import { printableLine } from '../../system/terminal.ts';
import { count } from '../../system/words.ts';
import { noSuchSuite } from '../errors.ts';
import { type Branch, isLive, type StoredSuite } from '../model.ts';
import { describeChange, requireKeptSteps, requireRevision, withStepIds } from '../rules.ts';
import { listBranches } from './branches.ts';
import { addEvent } from './events.ts';
import { asSeenFrom, putRow, visibleRows } from './overlay.ts';
import type { Database, SuiteRow } from './tables.ts';

export async function listSuites(db: Database, branch: Branch): Promise<StoredSuite[]> {
  return asSeenFrom(db, branch, await visibleRows(db, branch));
}

export async function findSuite(db: Database, branch: Branch, suiteId: string) {
  const rows = await visibleRows(db, branch, suiteId);
  const [row] = rows;
  const [suite] = await asSeenFrom(db, branch, rows);
  if (row && suite) return { row, suite };
  throw noSuchSuite(suiteId, `on the branch "${branch.name}"`);
}

export async function branchesWith(db: Database, suiteId: string): Promise<Branch[]> {
  const home = await db
    .selectFrom('suites')
    .innerJoin('branches', 'branches.branch_id', 'suites.branch_id')
    .select('app_id')
    .where('suite_id', '=', suiteId)
    .executeTakeFirst();
  const seeing: Branch[] = [];
  for (const branch of home ? await listBranches(db, home.app_id) : []) {
    if (isLive(branch) && (await visibleRows(db, branch, suiteId)).length > 0) seeing.push(branch);
  }
  return seeing;
}

function contentOf(document: SuiteDocument) {
  // The column is for sorting and for the history; PostgreSQL's text cannot hold every character that JSON can.
  const name = printableLine(document.name);
  return { name, document: stringifyJson(withStepIds(document)), structure_hash: structureHash(document) };
}

/** Puts the branch's own version of a suite over `under`, the one that it saw so far. */
async function overlay(
  db: Database,
  { branch_id }: Branch,
  under: SuiteRow,
  change: Partial<SuiteRow>,
): Promise<SuiteRow> {
  const base_revision = under.branch_id === branch_id ? under.base_revision : under.revision;
  const row = {
    ...under,
    ...change,
    branch_id,
    base_revision,
    revision: randomUUID(),
    updated_at: new Date().toISOString(),
  };
  await putRow(db, row);
  return row;
}

export async function createSuite(db: Database, branch: Branch, document: SuiteDocument): Promise<StoredSuite> {
  const ids = { branch_id: branch.branch_id, suite_id: randomUUID(), revision: randomUUID(), base_revision: null };
  const row: SuiteRow = { ...ids, deleted: 0, ...contentOf(document), updated_at: new Date().toISOString() };
  await putRow(db, row);
  await addEvent(db, branch, 'suite_created', { ...row, detail: count(document.steps.length, 'step') });
  return (await findSuite(db, branch, row.suite_id)).suite;
}

export async function updateSuite(
  db: Database,
  branch: Branch,
  base: Pick<StoredSuite, 'suite_id' | 'revision'>,
  document: SuiteDocument,
): Promise<StoredSuite> {
  const before = await findSuite(db, branch, base.suite_id);
  requireKeptSteps(before.suite, document);
  requireRevision(before.suite, base.revision);
  const row = await overlay(db, branch, before.row, contentOf(document));
  const { suite } = await findSuite(db, branch, row.suite_id);
  const notes = [describeChange(before.suite, suite), before.suite.linked && !suite.linked && 'recording unlinked'];
  await addEvent(db, branch, 'suite_updated', { ...row, detail: notes.filter(Boolean).join(', ') });
  return suite;
}

export async function deleteSuite(db: Database, branch: Branch, suiteId: string): Promise<StoredSuite> {
  const { row, suite } = await findSuite(db, branch, suiteId);
  await addEvent(db, branch, 'suite_deleted', await overlay(db, branch, row, { deleted: 1 }));
  return suite;
}
