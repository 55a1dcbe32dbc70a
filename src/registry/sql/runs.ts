import { stringifyJson } from '../../json/text.ts';
import { type RunSummary, summaryOf } from '../../report/json.ts';
import type { RunReport } from '../../report/model.ts';
import { NotFound } from '../errors.ts';
import type { Branch, RunFilter } from '../model.ts';
import { parseRun } from '../runs.ts';
import type { Database, Slice, Sliced } from './tables.ts';

export async function saveRun(db: Database, { app_id, branch_id }: Branch, given: RunReport): Promise<void> {
  const report = { ...given, app_id, branch_id };
  const texts = { summary: stringifyJson(summaryOf(report)), report: stringifyJson(report) };
  await db
    .insertInto('runs')
    .values({ run_id: report.test_run_id, app_id, branch_id, kind: report.kind, ...texts })
    .onConflict((conflict) => conflict.doNothing())
    .execute();
}

function runsOf(db: Database, { appId, branchId, kind }: RunFilter) {
  let query = db.selectFrom('runs');
  if (appId !== undefined) query = query.where('app_id', '=', appId);
  if (branchId !== undefined) query = query.where('branch_id', '=', branchId);
  if (kind !== undefined) query = query.where('kind', '=', kind);
  return query;
}

const summaryIn = ({ summary }: { summary: string }): RunSummary => JSON.parse(summary);

export async function listRuns(db: Database, filter: RunFilter): Promise<RunSummary[]> {
  return (await runsOf(db, filter).select('summary').orderBy('run_id', 'desc').execute()).map(summaryIn);
}

export async function sliceOfRuns(
  db: Database,
  filter: RunFilter,
  { after, limit }: Slice,
): Promise<Sliced<RunSummary>> {
  const all = runsOf(db, filter);
  const rest = after === undefined ? all : all.where('run_id', '<', after);
  const rows = await rest.select('summary').orderBy('run_id', 'desc').limit(limit).execute();
  const { total } = await all.select(db.fn.countAll().as('total')).executeTakeFirstOrThrow();
  return { items: rows.map(summaryIn), total: Number(total) };
}

export async function getRun(db: Database, runId: string): Promise<RunReport> {
  const row = await db.selectFrom('runs').select('report').where('run_id', '=', runId).executeTakeFirst();
  if (!row)
    throw new NotFound(`no run with the id ${runId} was found. "reprise list-runs" shows those that there are.`);
  return parseRun(runId, row.report);
}
