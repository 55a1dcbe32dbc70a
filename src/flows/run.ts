import { ReportBuilder } from '../report/build.ts';
import type { RunReport } from '../report/model.ts';
import { prepareReports, reportUrl, saveReport } from '../report/store.ts';
import { Reach } from '../runner/reach.ts';
import type { SuiteResult } from '../runner/results.ts';
import { runSuites } from '../runner/run.ts';
import { runSuite } from '../runner/suite.ts';
import type { Suite } from '../suite/model.ts';
import { CannotRun } from '../system/errors.ts';
import { curlFlags, type OpenContext, openContext } from './context.ts';
import { loadSuites } from './files.ts';
import type { RunOptions } from './options.ts';
import type { Session } from './session.ts';

export interface FinishedRun {
  report: RunReport;
  /** Absent when the report could not be written. */
  url?: string | undefined;
  /** What went wrong after the verdict was in, such as writing the report. */
  problem?: string;
}

export async function runFiles(paths: readonly string[], options: RunOptions, session: Session): Promise<FinishedRun> {
  const context = await openContext(options, session);
  try {
    return await runLive(await loadSuites(paths, options, session), context, options, session);
  } finally {
    context.close();
  }
}

async function runLive(suites: Suite[], context: OpenContext, options: RunOptions, session: Session) {
  const { jobs = 1, bail = false, flakyRuns = 0, verbose = false } = options;
  prepareReports();
  const kind = 'test_suite_run';
  const heading = { kind, baseUrl: context.appUrl, selected: suites.length, curlFlags: curlFlags(options) } as const;
  const builder = new ReportBuilder(heading, session.secrets);
  const base_url = session.secrets.mask(context.appUrl);
  session.progress({ phase: 'start', data: { test_run_id: builder.id, kind, total_suites: suites.length, base_url } });

  const reach = new Reach();
  const runOnce = async (suite: Suite): Promise<SuiteResult> => {
    const result = await runSuite(suite, context);
    reach.see(result);
    return result;
  };
  await runSuites(suites, { jobs, bail, flakyRuns, runOnce, collect: (...done) => builder.add(...done) }, context);
  return save(
    builder.finish(session.signal.aborted ? String(session.signal.reason) : reach.problem(context.appUrl)),
    verbose,
  );
}

/** A report that cannot be written must not take the verdict with it. */
function save(report: RunReport, verbose: boolean): FinishedRun {
  try {
    saveReport(report, verbose);
    return { report, url: reportUrl(report.test_run_id) };
  } catch (error) {
    if (!(error instanceof CannotRun)) throw error;
    return { report, problem: error.message };
  }
}
