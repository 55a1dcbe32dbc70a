import { unicodeEscape } from '../json/text.ts';
import { describeLocation } from '../suite/source.ts';
import { groupBy } from '../system/lists.ts';
import { coverageLine } from './coverage.ts';
import { withFailedSteps } from './failed-steps.ts';
import { blindSpotLine } from './leniency.ts';
import type { FailedStep, FailureReport, RunReport, StepReport, SuiteReport } from './model.ts';
import { strictLine, toleratedCounts, toleratedLine } from './tolerated.ts';

interface TestCase {
  name: string;
  duration_ms: number;
  outcome: 'passed' | 'failure' | 'error' | 'skipped';
  /** The XML inside the element. */
  content: string;
  file?: string;
  line?: number | null;
}

interface TestSuite {
  name: string;
  duration_ms: number;
  file?: string;
  cases: TestCase[];
  notes?: string[];
}

/** The name of the suite that holds what concerns the run as a whole. */
const RUN_SUITE = 'reprise';

export function renderJUnit(report: RunReport): string {
  return [...junitPieces(report)].join('');
}

export function junitPieces(report: RunReport): Iterable<string> {
  const spots = groupBy(report.blind_spots ?? [], ({ suite_id }) => suite_id);
  const suites = withFailedSteps(report).map(({ suite, failed }): TestSuite => {
    const notes = spots.get(suite.suite_id)?.map((spot) => `Blind spot: ${blindSpotLine(spot)}`);
    return { ...testSuite(suite, failed), notes };
  });
  const cases = runCases(report.error, report.not_run_suites);
  if (report.coverage?.gate_failed) cases.push(errorCase('coverage', coverageLine(report.coverage)));
  const { items = [] } = report.tolerated ?? {};
  const refusal = strictLine(report);
  if (refusal)
    cases.push(
      errorCase('strict', [refusal, ...items.filter(({ refusable }) => refusable).map(toleratedLine)].join('\n')),
    );
  if (cases.length > 0) suites.push({ name: RUN_SUITE, duration_ms: 0, cases });
  // JUnit has no place for a note on the whole run, and a suite without tests would confuse its readers.
  const [first] = suites;
  if (first && items.length > 0)
    first.notes = [...(first.notes ?? []), `In the whole run: ${toleratedCounts(report)}`, ...items.map(toleratedLine)];
  return documentXml(suites, report.duration_ms, report.started_at);
}

/** For a run that could not start: a pipeline that reads only the XML must not take it for a pass. */
export function renderJUnitError(message: string): string {
  return [...documentXml([{ name: RUN_SUITE, duration_ms: 0, cases: runCases(message, 0) }], 0)].join('');
}

function runCases(error: string | undefined, notRun: number): TestCase[] {
  const cases: TestCase[] = [];
  if (error !== undefined) cases.push(errorCase('run', error));
  if (notRun > 0) {
    const content = `<skipped message="${notRun} ${notRun === 1 ? 'suite was' : 'suites were'} not started"/>`;
    cases.push({ name: 'remaining suites', duration_ms: 0, outcome: 'skipped', content });
  }
  return cases;
}

function errorCase(name: string, message: string): TestCase {
  const content = `<error message="${attribute(message)}" type="${name}">${text(message)}</error>`;
  return { name, duration_ms: 0, outcome: 'error', content };
}

function testSuite(suite: SuiteReport, failedSteps: FailedStep[]): TestSuite {
  const byIndex = (steps: FailedStep[] = []) => new Map(steps.map((step) => [step.step_index, step]));
  const lastAttempt = byIndex(failedSteps);
  const firstAttempt = byIndex(suite.flaky_failures);
  const cases = suite.steps.map((step, index) => {
    if (step.status === 'failed') return failedCase(step, lastAttempt.get(index));
    if (step.status === 'skipped') return stepCase(step, 'skipped', `<skipped message="${attribute(step.reason)}"/>`);
    const flake = firstAttempt.get(index);
    return stepCase(step, 'passed', flake ? flakeXml(flake) : '');
  });
  const failed = suite.verdict === 'failed' || suite.verdict === 'buggy';
  if (failed && !suite.steps.some((step) => step.status === 'failed')) {
    cases.push(errorCase('suite', `the suite's verdict is "${suite.verdict}", though none of its steps failed`));
  }
  return { name: suite.suite_name, duration_ms: suite.duration_ms, file: suite.file, cases };
}

function stepCase(step: StepReport, outcome: TestCase['outcome'], content: string): TestCase {
  return { name: step.step_name, duration_ms: step.duration_ms, outcome, content };
}

function failedCase(step: StepReport, failed: FailedStep | undefined): TestCase {
  if (!failed) return stepCase(step, 'failure', '<failure message="the step failed"/>');
  // In JUnit a failure is a wrong answer, and an error is a test that could not reach a verdict.
  const fault = failed.assertion_failures.find(({ blame, type }) => blame === 'suite' || type === 'request');
  const outcome = fault ? 'error' : 'failure';
  const content = `<${outcome}${problemAttributes(failed, fault)}>${text(describeStep(failed))}</${outcome}>`;
  return { ...stepCase(step, outcome, content), file: failed.file, line: failed.line };
}

/** `flakyFailure` is Maven Surefire's element; readers that do not know it still show `system-out`. */
function flakeXml(failed: FailedStep): string {
  const details = text(describeStep(failed));
  return (
    `<flakyFailure${problemAttributes(failed)}><stackTrace>${details}</stackTrace></flakyFailure>` +
    `<system-out>Flaky: this step failed in the first attempt.\n\n${details}</system-out>`
  );
}

function problemAttributes(failed: FailedStep, cause = failed.assertion_failures[0]): string {
  return ` message="${attribute(failed.error)}" type="${attribute(cause?.type ?? 'step')}"`;
}

function describeStep(failed: FailedStep): string {
  const parts = [`${failed.method} ${failed.url} -> ${failed.actual_status ?? 'no response'}`];
  if (failed.assertion_failures.length === 0) parts.push(`${describeLocation(failed)}: ${failed.error}`);
  for (const failure of failed.assertion_failures) parts.push(describeFailure(failure));
  if (failed.curl) parts.push(failed.curl);
  return parts.join('\n\n');
}

function describeFailure(failure: FailureReport): string {
  const lines = [`${describeLocation(failure)}: ${failure.error}`];
  if (failure.source) lines.push(`  > ${failure.source.trim()}`);
  if (failure.expected) lines.push(`  expected: ${failure.expected}`);
  if (failure.expected || failure.actual) lines.push(`  actual:   ${failure.actual}`);
  return lines.join('\n');
}

function* documentXml(suites: TestSuite[], duration: number, startedAt?: string): Iterable<string> {
  // The JUnit schema allows neither fractions nor a zone here.
  const timestamp = startedAt ? ` timestamp="${attribute(startedAt.slice(0, 19))}"` : '';
  yield `<?xml version="1.0" encoding="UTF-8"?>\n<testsuites name="${RUN_SUITE}"${totals(suites, duration)}>\n`;
  for (const suite of suites) yield suiteXml(suite, timestamp);
  yield '</testsuites>\n';
}

function suiteXml(suite: TestSuite, timestamp: string): string {
  const name = attribute(suite.name);
  const file = suite.file ? ` file="${attribute(suite.file)}"` : '';
  const lines = [`  <testsuite name="${name}"${totals([suite], suite.duration_ms)}${timestamp}${file}>\n`];
  for (const test of suite.cases) {
    const where = (test.file ? ` file="${attribute(test.file)}"` : file) + (test.line ? ` line="${test.line}"` : '');
    const start = `<testcase name="${attribute(test.name)}" classname="${name}"${time(test.duration_ms)}${where}`;
    lines.push(test.content ? `    ${start}>\n      ${test.content}\n    </testcase>\n` : `    ${start}/>\n`);
  }
  if (suite.notes) lines.push(`    <system-out>${text(suite.notes.join('\n'))}</system-out>\n`);
  lines.push('  </testsuite>\n');
  return lines.join('');
}

function totals(suites: TestSuite[], duration: number): string {
  const count = { passed: 0, failure: 0, error: 0, skipped: 0 };
  for (const suite of suites) for (const test of suite.cases) count[test.outcome]++;
  const tests = count.passed + count.failure + count.error + count.skipped;
  return ` tests="${tests}" failures="${count.failure}" errors="${count.error}" skipped="${count.skipped}"${time(duration)}`;
}

function time(ms: number): string {
  return ` time="${(ms / 1000).toFixed(3)}"`;
}

const ENTITIES: Record<string, string> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  '\t': '&#9;',
  '\n': '&#10;',
  '\r': '&#13;',
};

// XML 1.0 forbids most controls and lone surrogates even as character references, so they are spelled out.
const UNSAFE_IN_TEXT = /[&<>]|[^\t\n -~\u00a0-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu;
const UNSAFE_IN_ATTRIBUTE = /[&<>"]|[^ -~\u00a0-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu;

function text(value: string): string {
  return value.replace(UNSAFE_IN_TEXT, escapeCharacter);
}

function attribute(value = ''): string {
  return value.replace(UNSAFE_IN_ATTRIBUTE, escapeCharacter);
}

function escapeCharacter(character: string): string {
  return ENTITIES[character] ?? unicodeEscape(character);
}
