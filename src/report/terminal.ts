import { describeLocation } from '../suite/source.ts';
import type { Violation } from '../system/errors.ts';
import { groupBy } from '../system/lists.ts';
import { type Paint, printable, printableLine } from '../system/terminal.ts';
import { clip, count, formatDuration } from '../system/words.ts';
import { renderCoverage } from './coverage.ts';
import { backgroundLines, blindSpotLine, blindSpotsHeading } from './leniency.ts';
import type { FailedStep, FailureReport, RunReport, SuiteReport } from './model.ts';
import { table } from './table.ts';
import { strictLine, toleratedCounts, toleratedLine } from './tolerated.ts';

/** Past these the terminal points to the report, unless --verbose asks for everything. */
const MAX_PASSED_ROWS = 50;
const MAX_DETAILED_STEPS = 50;
const MAX_LISTED = 20;
const MAX_UNFOLDED = 3;
const MAX_CALL = 240;
const MAX_VALUE = 600;

export interface TextOptions {
  paint: Paint;
  verbose: boolean;
}

export function renderText(report: RunReport, url: string | undefined, options: TextOptions): string {
  const { paint, verbose } = options;
  const failed = report.failed_steps ?? [];
  const causes = verbose ? failed : failed.filter(({ follows_from }) => !follows_from);
  const detailed = verbose ? causes : causes.slice(0, MAX_DETAILED_STEPS);
  const sections = [
    suiteTable(report.per_suite, options),
    verbose && report.per_suite.map((suite) => stepTable(suite, paint)).join('\n\n'),
    ...(verbose ? report.per_suite.map((suite) => callList(suite, paint)) : []),
    failedTable(causes, paint),
    ...detailed.map((step) => failedStep(step, options)),
    !verbose && followers(failed, paint),
    detailed.length < causes.length &&
      `${count(causes.length - detailed.length, 'more failed step')}: see the report, or pass --verbose.`,
    ...report.per_suite.flatMap(({ flaky_failures = [] }) => flaky_failures.map((step) => flakyNote(step, paint))),
    blindSpots(report, options),
    toleratedList(report, options),
    backgroundLines(report).map(printableLine).join('\n'),
    report.coverage && renderCoverage(report.coverage, paint, verbose),
    [
      report.error && paint.red(printable(report.error)),
      report.setup && `Setup: ${count(report.setup.passed_steps, 'step')} passed`,
      summary(report, paint),
      toleratedSummary(report, paint),
      `test_run_id=${printableLine(report.test_run_id)}`,
      url && `Report: ${url}`,
    ]
      .filter(Boolean)
      .join('\n'),
  ];
  return `${sections.filter(Boolean).join('\n\n')}\n`;
}

function verdictWord(verdict: string, paint: Paint): string {
  if (verdict === 'passed') return paint.green('✓ passed');
  if (verdict === 'flaky' || verdict === 'skipped') return paint.yellow(`~ ${verdict}`);
  return paint.red(`✗ ${printableLine(verdict)}`);
}

const cell = (text: string) => printableLine(text.length > 100 ? `${text.slice(0, 99)}…` : text);

function suiteTable(suites: SuiteReport[], { paint, verbose }: TextOptions): string {
  let passed = 0;
  const shown = suites.filter(({ verdict }) => verdict !== 'passed' || verbose || ++passed <= MAX_PASSED_ROWS);
  const rows = shown.map((suite) => [
    cell(suite.suite_name),
    verdictWord(suite.verdict, paint),
    `${suite.passed_steps}/${suite.total_steps}${suite.skipped_steps > 0 ? ` (${suite.skipped_steps} skipped)` : ''}`,
    formatDuration(suite.duration_ms),
    ...(suite.linked === undefined ? [] : [suite.linked ? 'linked' : suite.test_set_id ? 'local only' : 'not written']),
  ]);
  const more =
    suites.length > shown.length ? `\n  and ${count(suites.length - shown.length, 'more passed suite')}` : '';
  const recorded = suites[0]?.linked === undefined ? [] : ['RECORDING'];
  return table(['SUITE', 'VERDICT', 'STEPS', 'TIME', ...recorded], rows, paint) + more;
}

function stepTable({ suite_name, steps }: SuiteReport, paint: Paint): string {
  const rows = steps.map((step) => [
    cell(step.step_name),
    verdictWord(step.status, paint),
    cell(step.reason ?? `${step.method} ${step.url}`),
    String(step.actual_status ?? '-'),
    formatDuration(step.duration_ms),
  ]);
  return `${paint.bold(cell(suite_name))}\n${table(['STEP', 'RESULT', 'REQUEST', 'STATUS', 'TIME'], rows, paint)}`;
}

/** Each call of each step, with the reason why it got its mock. */
function callList({ suite_name, steps }: SuiteReport, paint: Paint): string {
  const lines = steps.flatMap(({ step_name, calls = [] }) => [
    calls.length > 0 && paint.bold(printableLine(`${suite_name} › ${step_name}`)),
    ...calls.flatMap(({ outcome, protocol, call, why }) => [
      `  ${outcome.padEnd(10)}${printableLine(`${protocol} ${call}`)}`,
      why && paint.dim(`${' '.repeat(12)}${printableLine(why)}`),
    ]),
  ]);
  return lines.filter(Boolean).join('\n');
}

function blindSpots({ blind_spots: spots = [] }: RunReport, options: TextOptions): string {
  return listed(blindSpotsHeading(spots), spots.map(blindSpotLine), options);
}

/** Warnings have been printed as they came, so they stand here only when they fail the run. */
function toleratedList({ tolerated, strict_failures }: RunReport, options: TextOptions): string {
  const { items = [] } = tolerated ?? {};
  if (strict_failures)
    return listed('Refused by --strict', items.filter(({ refusable }) => refusable).map(toleratedLine), options);
  return listed('Allowed', items.filter(({ kind }) => kind !== 'warnings').map(toleratedLine), options);
}

function toleratedSummary(report: RunReport, paint: Paint): string {
  const [counts, refusal] = [toleratedCounts(report), strictLine(report)];
  return [counts && paint.yellow(counts), refusal && paint.red.bold(refusal)].filter(Boolean).join('\n');
}

function listed(heading: string, lines: readonly string[], { paint, verbose }: TextOptions): string {
  if (lines.length === 0) return '';
  const shown = verbose ? lines : lines.slice(0, MAX_LISTED);
  const more =
    shown.length < lines.length ? [`and ${lines.length - shown.length} more: see the report, or pass --verbose.`] : [];
  return [paint.yellow(`${heading}:`), ...[...shown, ...more].map((line) => `  ${printableLine(line)}`)].join('\n');
}

function failedTable(steps: FailedStep[], paint: Paint): string {
  const rows = steps.map((step) => [
    cell(step.step_name),
    cell(step.suite_name),
    cell(`${step.method} ${step.url.replace(/^https?:\/\/[^/]+/, '')}`),
    String(step.expected_status ?? '-'),
    String(step.actual_status ?? '-'),
  ]);
  return table(['FAILED STEP', 'SUITE', 'REQUEST', 'EXPECTED', 'ACTUAL'], rows, paint);
}

function failedStep(step: FailedStep, options: TextOptions): string {
  const { paint } = options;
  const failures = step.assertion_failures;
  const linesOf = (some: FailureReport[]) => some.flatMap((failure) => failureLines(failure, options));
  const others = failures.filter(({ type }) => type !== 'mock');
  // After a miss the app has had an error for an answer, so what else fails most likely follows from that.
  // So does a long list of calls that were not made: the app has turned off early.
  const { mock_mismatches: mismatches = [] } = step;
  const isMiss = mismatches[0]?.kind === 'miss';
  const isFolded = !options.verbose && (isMiss || mismatches.length > MAX_UNFOLDED);
  const folded = failures.length - 1 - Math.min(others.length, 1);
  // With only a status to go on, the body usually holds the reason. The page that follows a miss does not.
  const isStatusWrong = failures.some(({ type }) => type.startsWith('status_code'));
  const isErrorPage = isMiss && step.response?.body.trimStart().startsWith('<');
  const body = (isStatusWrong && !isErrorPage) || options.verbose ? step.response?.body : '';
  return [
    `${paint.red('✗')} ${paint.bold(printableLine(`${step.suite_name} › ${step.step_name}`))}`,
    ...mismatchLines(step, isFolded, options),
    ...linesOf(isFolded ? others.slice(0, 1) : others),
    isFolded &&
      folded > 0 &&
      labelled('then', `${count(folded, 'more failure')} followed; --verbose shows them`, options),
    step.risk && labelled('risk', [step.risk, ...(step.categories ?? [])].join(' '), options),
    step.advice && labelled('advice', step.advice, { ...options, verbose: true }),
    body && labelled('response', body, options),
    step.curl && `  ${paint.dim(printableLine(step.curl))}`,
  ]
    .filter(Boolean)
    .join('\n');
}

/** Each mismatch, or only the first, with what differs in it before anything else. */
function mismatchLines(step: FailedStep, onlyFirst: boolean, options: TextOptions): (string | false)[] {
  const all = step.assertion_failures.filter(({ type }) => type === 'mock');
  return (onlyFirst ? all.slice(0, 1) : all).flatMap((failure, index) => {
    const { difference } = step.mock_mismatches?.[index] ?? {};
    if (!difference) return failureLines(failure, options);
    const [head = '', ...rest] = failureLines(failure, options);
    const calls = options.verbose ? rest : [labelled('call', clip(failure.actual, MAX_CALL), options)];
    return [head, options.paint.red(labelled('differs', difference, options)), ...calls];
  });
}

function followers(failed: readonly FailedStep[], paint: Paint): string {
  const byCause = groupBy(
    failed.filter(({ follows_from }) => follows_from),
    ({ follows_from: cause }) => `${cause?.suite_name} › ${cause?.step_name}`,
  );
  const lines = [...byCause].map(([cause, steps]) => {
    const names = clip(steps.map(({ step_name }) => step_name).join(', '), MAX_CALL);
    const text = `${count(steps.length, 'more step')} failed after "${cause}", or for its reason: ${names}`;
    return `${paint.red('✗')} ${printableLine(text)}`;
  });
  return lines.join('\n');
}

function failureLines(failure: FailureReport, options: TextOptions): (string | false)[] {
  const { paint } = options;
  const { expected, actual, source } = failure;
  return [
    `  ${paint.cyan(printableLine(describeLocation(failure)))}: ${printableLine(failure.error)}`,
    source !== '' && sourceLine(failure, paint),
    expected !== '' && paint.green(labelled('expected', expected, options)),
    (expected !== '' || actual !== '') && paint.red(labelled('actual', actual, options)),
  ];
}

function labelled(label: string, value: string, { verbose }: TextOptions): string {
  const text = printable(verbose ? value : clip(value, MAX_VALUE)).trimEnd();
  return `    ${`${label}:`.padEnd(10)}${text.replaceAll('\n', `\n${' '.repeat(14)}`)}`;
}

function sourceLine({ line, source }: Pick<Violation, 'line' | 'source'>, paint: Paint): string {
  return `    ${paint.dim(`${line} |`)} ${printableLine(source)}`;
}

function flakyNote(step: FailedStep, paint: Paint): string {
  const text = `${step.suite_name} › ${step.step_name} failed at first (${describeLocation(step)}): ${step.error}`;
  return `${paint.yellow('~')} ${printableLine(text)}`;
}

function summary(report: RunReport, paint: Paint): string {
  const parts = ['passed', 'flaky', 'skipped', 'failed', 'buggy'].flatMap((verdict) => {
    const suites = report.per_suite.filter((suite) => suite.verdict === verdict).length;
    return suites > 0 ? `${suites} ${verdict}` : [];
  });
  if (report.not_run_suites > 0) parts.push(`${report.not_run_suites} not run`);
  const line = `${count(report.total_suites + report.not_run_suites, 'suite')}: ${parts.join(', ')}`;
  return `${(report.status === 'all_passed' ? paint.green : paint.red).bold(line)} in ${formatDuration(report.duration_ms)}`;
}

export function renderViolations(violations: readonly Violation[], paint: Paint): string {
  const blocks = violations.map((violation) => {
    const { rule, step_index, step_name, message, source } = violation;
    const step = step_index === null ? '' : ` step ${step_index + 1} "${step_name}":`;
    const place = paint.cyan(printableLine(describeLocation(violation)));
    const head = `${paint.red('✗')} ${place}: [${rule}]${printableLine(step)} ${printable(message).replaceAll('\n', '\n    ')}`;
    return source === '' ? head : `${head}\n${sourceLine(violation, paint)}`;
  });
  return blocks.join('\n');
}
