import { stringifyJson } from '../../json/text.ts';
import { type RunSummary, summaryOf } from '../../report/json.ts';
import type { RunReport } from '../../report/model.ts';
import { parseReport } from '../../report/store.ts';
import { CannotRun, reasonOf } from '../../system/errors.ts';
import { NotFound } from '../errors.ts';
import type { Branch, RunFilter } from '../model.ts';
import type { Database } from './tables.ts';

export async function saveRun(db: Database, { app_id, branch_id }: Branch, given: RunReport): Promise<void> {
  const report = { ...given, app_id, branch_id };
  const texts = { summary: stringifyJson(summaryOf(report)), report: stringifyJson(report) };
  await db
    .insertInto('runs')
    .values({ run_id: report.test_run_id, app_id, branch_id, kind: report.kind, ...texts })
    .onConflict((conflict) => conflict.doNothing())
    .execute();
}

export async function listRuns(db: Database, { appId, branchId, kind }: RunFilter): Promise<RunSummary[]> {
  let query = db.selectFrom('runs').select('summary').orderBy('run_id', 'desc');
  if (appId !== undefined) query = query.where('app_id', '=', appId);
  if (branchId !== undefined) query = query.where('branch_id', '=', branchId);
  if (kind !== undefined) query = query.where('kind', '=', kind);
  return (await query.execute()).map(({ summary }) => JSON.parse(summary));
}

export async function getRun(db: Database, runId: string): Promise<RunReport> {
  const row = await db.selectFrom('runs').select('report').where('run_id', '=', runId).executeTakeFirst();
  if (!row)
    throw new NotFound(`no run with the id ${runId} was found. "reprise list-runs" shows those that there are.`);
  try {
    return parseReport(row.report);
  } catch (error) {
    throw new CannotRun(`cannot read the run ${runId}: ${reasonOf(error)}.`);
  }
}
