import { stringifyJson } from '../json/text.ts';
import type { RunReport, SuiteReport } from './model.ts';

/** The report as JSON readers get it. The exchanges of passed steps are long and seldom wanted, so they need `verbose`. */
export function reportDocument(report: RunReport, verbose: boolean): RunReport {
  const { failed_steps = [], ...rest } = report;
  if (verbose) return { ...rest, failed_steps };
  const per_suite = report.per_suite.map(withoutExchanges);
  const setup = report.setup && { setup: withoutExchanges(report.setup) };
  return { ...rest, ...setup, per_suite, ...(report.failed_suites > 0 && { failed_steps }) };
}

function withoutExchanges(suite: SuiteReport): SuiteReport {
  if (!suite.steps.some((step) => step.request)) return suite;
  return { ...suite, steps: suite.steps.map(({ request: _request, response: _response, ...step }) => step) };
}

const ITEMS_AT_ONCE = 100;

/** The text of `stringifyJson(document, 2)`, with its long lists in pieces. */
export function* jsonPieces(document: RunReport): Iterable<string> {
  let before = '{\n';
  for (const [key, value] of Object.entries(document)) {
    if (value === undefined) continue;
    if (Array.isArray(value) && value.length > 0) {
      const [head, tail] = [`{\n  "${key}": [\n`, '\n  ]\n}'];
      for (let start = 0; start < value.length; start += ITEMS_AT_ONCE) {
        const text = stringifyJson({ [key]: value.slice(start, start + ITEMS_AT_ONCE) }, 2);
        yield (start === 0 ? before + head.slice(2) : ',\n') + text.slice(head.length, -tail.length);
      }
      yield '\n  ]';
    } else yield before + stringifyJson({ [key]: value }, 2).slice(2, -2);
    before = ',\n';
  }
  yield '\n}\n';
}

/** A run without its suites, as listings show it. */
export type RunSummary = Omit<
  RunReport,
  'per_suite' | 'failed_steps' | 'coverage' | 'blind_spots' | 'tolerated' | 'setup'
>;

export function summaryOf({
  per_suite: _suites,
  failed_steps: _steps,
  coverage: _coverage,
  blind_spots: _blindSpots,
  tolerated: _tolerated,
  setup: _setup,
  ...summary
}: RunReport): RunSummary {
  return summary;
}
