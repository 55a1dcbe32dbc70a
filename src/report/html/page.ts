import type { FailedStep, RunReport, SuiteReport } from '../model.ts';
import listScript from './browser/list.browser.js' with { type: 'text' };
import { coverageSection } from './coverage.ts';
import { type Failure, failureItems } from './failure.ts';
import { filterBar, pagedList } from './list.ts';
import { html } from './markup.ts';
import { renderPage } from './shell.ts';
import exchangeStyles from './styles/exchange.css' with { type: 'text' };
import failureStyles from './styles/failure.css' with { type: 'text' };
import runStyles from './styles/run.css' with { type: 'text' };
import suiteStyles from './styles/suite.css' with { type: 'text' };
import { suiteItem } from './suite.ts';
import { headline, summary } from './summary.ts';
import { VERDICTS, type Verdict } from './verdict.ts';

const FAILURES_A_PAGE = 25;
const SUITES_A_PAGE = 100;

export function renderHtml(report: RunReport): string {
  const counts = verdictCounts(report.per_suite);
  const suites = suitesWithFailures(report);
  const cards = failureItems(suites.flatMap(({ failures }) => failures));
  const rows = suites.map(({ id, suite, failures }) => suiteItem(id, suite, failures));
  return renderPage({
    title: headline(report),
    styles: [runStyles, exchangeStyles, failureStyles, suiteStyles],
    scripts: [listScript],
    body: html`
      ${summary(report, counts)}
      ${report.coverage && coverageSection(report.coverage)}
      ${rows.length > 0 && filterBar(counts)}
      ${cards.length > 0 && pagedList('Failures', cards, FAILURES_A_PAGE)}
      ${rows.length > 0 && pagedList('Suites', rows, SUITES_A_PAGE)}`,
  });
}

function verdictCounts(suites: SuiteReport[]): [Verdict, number][] {
  return VERDICTS.flatMap((verdict): [Verdict, number][] => {
    const { length } = suites.filter((suite) => suite.verdict === verdict);
    return length > 0 ? [[verdict, length]] : [];
  });
}

/** The worst verdict first, and within a verdict the order of the run. */
function suitesWithFailures(report: RunReport): { id: string; suite: SuiteReport; failures: Failure[] }[] {
  const failedSteps = new Map<string, FailedStep[]>();
  for (const step of report.failed_steps ?? []) {
    const earlier = failedSteps.get(suiteKey(step));
    if (earlier) earlier.push(step);
    else failedSteps.set(suiteKey(step), [step]);
  }
  const suites = report.per_suite.map((suite, index) => {
    const id = `suite-${index + 1}`;
    // A copied file can repeat a suite's id and name, so each suite takes only its own share.
    const failed = failedSteps.get(suiteKey(suite))?.splice(0, suite.failed_steps);
    const steps = (suite.verdict === 'flaky' ? suite.flaky_failures : failed) ?? [];
    const failures = steps.map((step) => ({
      id: `${id}-step-${step.step_index + 1}`,
      step,
      row: suite.steps[step.step_index],
      verdict: suite.verdict,
    }));
    return { id, suite, failures };
  });
  return suites.sort((a, b) => VERDICTS.indexOf(a.suite.verdict) - VERDICTS.indexOf(b.suite.verdict));
}

function suiteKey(suite: Pick<SuiteReport, 'suite_id' | 'suite_name'>): string {
  return `${suite.suite_id}\n${suite.suite_name}`;
}
