import type { RunReport } from './model.ts';

/** The report as JSON readers get it. The exchanges of passed steps are long and seldom wanted, so they need `verbose`. */
export function reportDocument(report: RunReport, verbose: boolean): RunReport {
  const { failed_steps = [], ...rest } = report;
  if (verbose) return { ...rest, failed_steps };
  const per_suite = report.per_suite.map((suite) => {
    if (!suite.steps.some((step) => step.request)) return suite;
    return { ...suite, steps: suite.steps.map(({ request: _request, response: _response, ...step }) => step) };
  });
  return { ...rest, per_suite, ...(report.failed_suites > 0 && { failed_steps }) };
}

/** A run without its suites, as listings show it. */
export type RunSummary = Omit<RunReport, 'per_suite' | 'failed_steps' | 'coverage'>;

export function summaryOf({
  per_suite: _suites,
  failed_steps: _steps,
  coverage: _coverage,
  ...summary
}: RunReport): RunSummary {
  return summary;
}
