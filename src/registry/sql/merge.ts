import { count } from '../../system/words.ts';
import { Conflict } from '../errors.ts';
import type { Branch, Merge, Side } from '../model.ts';
import { endBranch, mainOf } from './branches.ts';
import { addEvent } from './events.ts';
import { putLink, putRow } from './overlay.ts';
import type { Database, SuiteRow } from './tables.ts';

export async function mergeBranch(db: Database, branch: Branch, keep: Side | undefined): Promise<Merge> {
  const main = await mainOf(db, branch);
  const rowsOf = ({ branch_id }: Branch) =>
    db.selectFrom('suites').selectAll().where('branch_id', '=', branch_id).orderBy('updated_at').execute();
  const onMain = new Map((await rowsOf(main)).map((row) => [row.suite_id, row]));
  const isOnMain = (row: SuiteRow) => onMain.get(row.suite_id)?.deleted === 0;

  // Deleting what main does not have changes nothing, whoever deleted it first.
  const own = (await rowsOf(branch)).filter((row) => !row.deleted || isOnMain(row));
  const conflicts = own.filter((row) => (onMain.get(row.suite_id)?.revision ?? null) !== row.base_revision);
  if (conflicts.length > 0 && keep === undefined) {
    const lines = conflicts.map(
      (row) => `  - "${row.name}" (${row.suite_id}) was ${isOnMain(row) ? 'changed' : 'deleted'} on main`,
    );
    throw new Conflict(
      `the branch "${branch.name}" conflicts with main, and nothing was merged:\n${lines.join('\n')}\n` +
        'Compare the versions with get-test-suite, then merge with --keep branch or --keep main.',
    );
  }
  const revived = keep === 'branch' ? conflicts.find((row) => !isOnMain(row)) : undefined;
  if (revived) {
    throw new Conflict(
      `"${revived.name}" (${revived.suite_id}) was deleted on main, and its id is never used again. ` +
        'Create it anew on the branch and delete the old one there, or merge with --keep main.',
    );
  }

  const changes: Merge['changes'] = [];
  for (const row of keep === 'main' ? own.filter((one) => !conflicts.includes(one)) : own) {
    const change = row.deleted ? 'deleted' : isOnMain(row) ? 'updated' : 'created';
    await putRow(db, { ...row, branch_id: main.branch_id, base_revision: null });
    await addEvent(db, main, `suite_${change}`, { ...row, detail: `merged from ${branch.name}` });
    changes.push({ suite_id: row.suite_id, name: row.name, change });
  }
  for (const link of await db.selectFrom('links').selectAll().where('branch_id', '=', branch.branch_id).execute()) {
    await putLink(db, { ...link, branch_id: main.branch_id });
  }
  return { ...(await endBranch(db, branch, 'merged', count(changes.length, 'suite'))), changes };
}
