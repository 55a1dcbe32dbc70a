import { ReportBuilder } from '../report/build.ts';
import type { RunKind, RunReport } from '../report/model.ts';
import { prepareReports, reportUrl, saveReport } from '../report/store.ts';
import { Reach } from '../runner/reach.ts';
import { isGreen, type SuiteResult } from '../runner/results.ts';
import { runSuites } from '../runner/run.ts';
import { runSuite } from '../runner/suite.ts';
import type { Suite } from '../suite/model.ts';
import { CannotRun, Refusal } from '../system/errors.ts';
import { curlFlags, type OpenContext, openContext } from './context.ts';
import type { RunOptions } from './options.ts';
import { type Origin, openOrigin } from './origin.ts';
import type { Session } from './session.ts';
import { loadSetup, runSetup } from './setup.ts';

export interface FinishedRun {
  report: RunReport;
  /** Absent when the report could not be written. */
  url?: string | undefined;
  /** What went wrong after the verdict was in, such as writing or uploading the report. */
  problem?: string;
}

export async function runLive(
  source: 'files' | 'either',
  paths: readonly string[],
  options: RunOptions,
  session: Session,
): Promise<FinishedRun> {
  const context = await openContext(options, session);
  let origin: Origin | undefined;
  try {
    origin = await openOrigin(source, paths, options, session);
    const { suites } = origin;
    const { jobs = 1, bail = false, flakyRuns = 0 } = options;
    const setup = await loadSetup(options, session);
    const builder = await beginReport('test_suite_run', suites.length, context, options, session);
    const reach = new Reach();
    const runOnce = async (suite: Suite): Promise<SuiteResult> => {
      const result = await runSuite(suite, context);
      reach.see(result);
      return result;
    };
    const prepared = setup && (await runSetup(setup, context));
    if (prepared) {
      reach.see(prepared);
      await builder.addSetup(prepared);
    }
    if (!prepared || isGreen(prepared.verdict))
      await runSuites(suites, { jobs, bail, flakyRuns, runOnce, collect: (...done) => builder.add(...done) }, context);
    const problem = session.signal.aborted ? String(session.signal.reason) : reach.problem(context.appUrl);
    return await deliverReport(builder.finish(problem), origin.upload, options);
  } finally {
    context.close();
    await origin?.close();
  }
}

export async function beginReport(
  kind: RunKind,
  selected: number,
  { appUrl }: OpenContext,
  options: RunOptions,
  session: Session,
) {
  const { spec, baseUrl, strict = false } = options;
  const tally =
    spec && new (await import('../authoring/coverage/tally.ts')).CoverageTally(spec, session.secrets, baseUrl);
  const coverage = tally ? { add: tally.addResult.bind(tally), result: () => tally.result(options) } : undefined;
  prepareReports();
  const builder = new ReportBuilder(
    { kind, baseUrl: appUrl, selected, curlFlags: curlFlags(options), coverage, strict, warnings: session.warnings },
    session.secrets,
  );
  const base_url = session.secrets.mask(appUrl);
  session.progress({ phase: 'start', data: { test_run_id: builder.id, kind, total_suites: selected, base_url } });
  return builder;
}

/** Saves, then uploads. A report that cannot be written or sent must not take the verdict with it. */
export async function deliverReport(
  finished: RunReport,
  upload: Origin['upload'],
  options: RunOptions,
): Promise<FinishedRun> {
  const report = upload?.branch
    ? { ...finished, app_id: upload.branch.app_id, branch_id: upload.branch.branch_id }
    : finished;
  const run: FinishedRun = { report };
  try {
    saveReport(report, options.verbose ?? false);
    run.url = reportUrl(report.test_run_id);
    if (upload) run.url = await upload.send(report);
  } catch (error) {
    if (!(error instanceof CannotRun || error instanceof Refusal)) throw error;
    run.problem = run.url
      ? `the upload failed, and the local report is kept at ${run.url}\n${error.message}`
      : error.message;
  }
  return run;
}
