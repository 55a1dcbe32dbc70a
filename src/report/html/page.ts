import { withFailedSteps } from '../failed-steps.ts';
import { backgroundLines } from '../leniency.ts';
import type { RunReport, SuiteReport } from '../model.ts';
import listScript from './browser/list.browser.js' with { type: 'text' };
import { blindSpotSection } from './calls.ts';
import { coverageSection } from './coverage.ts';
import { failureItems } from './failure.ts';
import { filterBar, listElements, pagedList } from './list.ts';
import { html, Markup } from './markup.ts';
import { renderPage } from './shell.ts';
import exchangeStyles from './styles/exchange.css' with { type: 'text' };
import failureStyles from './styles/failure.css' with { type: 'text' };
import runStyles from './styles/run.css' with { type: 'text' };
import suiteStyles from './styles/suite.css' with { type: 'text' };
import { type ListedSuite, suiteItems } from './suite.ts';
import { headline, summary, toleratedSection } from './summary.ts';
import { VERDICTS, type Verdict } from './verdict.ts';

const FAILURES_A_PAGE = 25;
const SUITES_A_PAGE = 100;

/** Where a list's elements go. No text can hold this character, since escaping spells it out. */
const GAP = new Markup('\0');

export function renderHtml(report: RunReport): string {
  return [...htmlPieces(report)].join('');
}

/** The page in pieces, so that a long one need never be in memory whole. */
export function* htmlPieces(report: RunReport): Iterable<string> {
  const counts = verdictCounts(report.per_suite);
  const suites = suitesWithFailures(report);
  const failures = suites.flatMap((suite) => suite.failures);
  const lists = [
    { title: 'Failures', length: failures.length, pageSize: FAILURES_A_PAGE, items: failureItems(failures) },
    { title: 'Suites', length: suites.length, pageSize: SUITES_A_PAGE, items: suiteItems(suites) },
  ].filter(({ length }) => length > 0);
  const frame = renderPage({
    title: headline(report),
    styles: [runStyles, exchangeStyles, failureStyles, suiteStyles],
    scripts: [listScript],
    body: html`
      ${summary(report, counts)}
      ${toleratedSection(report)}
      ${blindSpotSection(report.blind_spots)}
      ${backgroundLines(report).map((line) => html`<p class="note">${line}</p>`)}
      ${report.coverage && coverageSection(report.coverage)}
      ${suites.length > 0 && filterBar(counts)}
      ${lists.map(({ title, length, pageSize }) => pagedList(title, length, pageSize, GAP))}`,
  });
  for (const [index, piece] of frame.split(GAP.text).entries()) {
    yield piece;
    const list = lists[index];
    if (list) yield* listElements(list.items, list.pageSize);
  }
}

function verdictCounts(suites: SuiteReport[]): [Verdict, number][] {
  return VERDICTS.flatMap((verdict): [Verdict, number][] => {
    const { length } = suites.filter((suite) => suite.verdict === verdict);
    return length > 0 ? [[verdict, length]] : [];
  });
}

/** The worst verdict first, and within a verdict the order of the run. */
function suitesWithFailures(report: RunReport): ListedSuite[] {
  const suites = withFailedSteps(report).map(({ suite, failed }, index) => {
    const id = `suite-${index + 1}`;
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
