import { randomUUID } from 'node:crypto';
import { isGreen, type SuiteResult } from '../runner/results.ts';
import { suiteId } from '../suite/model.ts';
import type { Secrets } from '../system/secrets.ts';
import type { Coverage } from './coverage.ts';
import { type FailedStep, REPORT_FORMAT_VERSION, type RunKind, type RunReport, type SuiteReport } from './model.ts';
import {
  addSandbox,
  backgroundTotals,
  markFollowers,
  mismatchTotals,
  type SandboxSuite,
  type SuiteEntry,
} from './sandbox.ts';
import { StepWriter } from './steps.ts';
import { Tally } from './tolerated.ts';

// A long run must fit in memory and open in a browser, so detail thins out as steps add up.
const PASSED = { steps: 200, bodyLimit: 4 * 1024, afterwards: 0 };
const FAILED = { steps: 200, bodyLimit: 64 * 1024, afterwards: 1024 };

/** Our own words and ids; masking a secret that happens to be "passed" must not break them. */
const NEVER_MASKED = new Set([
  'suite_id',
  'step_id',
  'verdict',
  'status',
  'method',
  'type',
  'blame',
  'file',
  'kind',
  'outcome',
  'risk',
  'test_set_id',
]);

export interface RunHeading {
  kind: RunKind;
  baseUrl: string;
  selected: number;
  curlFlags: readonly string[];
  strict: boolean;
  /** Those of the command so far. More may come until the report is finished. */
  warnings: readonly { text: string; isAboutFiles: boolean }[];
  coverage?: { add(result: SuiteResult): void; result(): Coverage } | undefined;
}

/** Takes suite results as they come, in any order, and keeps only what the report shows. */
export class ReportBuilder {
  readonly id: string;
  private readonly startedAt = new Date();
  private readonly writer: StepWriter;
  private readonly entries: (SuiteEntry & { secretsKnown: number })[] = [];
  readonly tolerated = new Tally();
  private setup: SuiteReport | undefined;
  private readonly seen = { passed: 0, failed: 0 };

  constructor(
    private readonly heading: RunHeading,
    private readonly secrets: Secrets,
  ) {
    // Ids sort by the time of their start, to the millisecond.
    const time = this.startedAt.toISOString().replace(/[-:Z]/g, '').replace(/[T.]/g, '-');
    this.id = `${time}${randomUUID().slice(0, 5)}`;
    this.writer = new StepWriter(secrets, heading.curlFlags);
  }

  /** A setup that has passed is no suite of the run. One that has failed is, and the only one. */
  async addSetup(result: SuiteResult): Promise<void> {
    if (isGreen(result.verdict)) this.setup = this.suiteReport(result);
    else {
      this.heading.selected++;
      await this.add(result, 0);
    }
  }

  private suiteReport(result: SuiteResult): SuiteReport {
    const { suite, steps, verdict, attempts } = result;
    this.heading.coverage?.add(result);
    this.tolerated.addSteps(result);
    const counted = (status: string) => steps.filter((step) => step.status === status).length;
    return {
      suite_id: suiteId(suite),
      suite_name: this.writer.text(suite.name),
      verdict,
      file: suite.at.source.file,
      total_steps: steps.length,
      passed_steps: counted('passed'),
      failed_steps: counted('failed'),
      skipped_steps: counted('skipped'),
      duration_ms: Math.round(result.durationMs),
      attempts,
      steps: steps.map((step) => {
        const hasRoom = this.seen.passed++ < PASSED.steps || (!isGreen(verdict) && this.seen.failed < FAILED.steps);
        return this.writer.summary(step, hasRoom ? PASSED.bodyLimit : PASSED.afterwards);
      }),
    };
  }

  async add(result: SuiteResult, position: number, sandbox?: SandboxSuite): Promise<void> {
    const secretsKnown = this.secrets.size;
    const report = this.suiteReport(result);
    if (result.firstAttempt) report.flaky_failures = await this.failedSteps(result.firstAttempt);
    const entry = {
      suite: report,
      failed: await this.failedSteps(result),
      blindSpots: [],
      background: [],
      secretsKnown,
    };
    if (sandbox) addSandbox(this.heading.kind, entry, sandbox, this.writer.text.bind(this.writer));
    this.entries[position] = entry;
  }

  finish(error?: string): RunReport {
    // A later suite may have shown that a value in an earlier one is a secret.
    const entries = this.entries.flatMap((entry) =>
      entry.secretsKnown === this.secrets.size ? entry : this.maskAgain(entry),
    );
    const green = entries.filter(({ suite }) => isGreen(suite.verdict)).length;
    const skipped = entries.filter(({ suite }) => suite.verdict === 'skipped').length;
    for (const { text, isAboutFiles } of this.heading.warnings)
      this.tolerated.add({ kind: 'warnings', text, refusable: isAboutFiles });
    const refused = this.heading.strict ? this.tolerated.refusable : 0;
    const failedSteps = entries.flatMap(({ failed }) => failed);
    markFollowers(failedSteps);
    return {
      format_version: REPORT_FORMAT_VERSION,
      kind: this.heading.kind,
      test_run_id: this.id,
      status: green === this.heading.selected && error === undefined && refused === 0 ? 'all_passed' : 'has_failures',
      ...(error !== undefined && { error: this.writer.text(error) }),
      started_at: this.startedAt.toISOString(),
      duration_ms: Date.now() - this.startedAt.getTime(),
      base_url: this.writer.text(this.heading.baseUrl),
      total_suites: entries.length,
      passed_suites: green - skipped,
      failed_suites: entries.length - green,
      ...(skipped > 0 && { skipped_suites: skipped }),
      not_run_suites: this.heading.selected - entries.length,
      tolerated: this.tolerated.result((text) => this.writer.text(text)),
      ...(this.heading.strict && { strict_failures: refused }),
      ...(this.setup && { setup: this.maskAgain(this.setup) }),
      ...(this.heading.kind === 'sandbox_run' && { ...mismatchTotals(failedSteps), ...backgroundTotals(entries) }),
      ...(this.heading.kind !== 'test_suite_run' && { blind_spots: entries.flatMap(({ blindSpots }) => blindSpots) }),
      ...(this.heading.coverage && { coverage: this.heading.coverage.result() }),
      per_suite: entries.map(({ suite }) => suite),
      ...(green < entries.length && { failed_steps: failedSteps }),
    };
  }

  private async failedSteps({ suite, steps }: SuiteResult): Promise<FailedStep[]> {
    const failed: FailedStep[] = [];
    for (const step of steps) {
      if (step.status !== 'failed') continue;
      const bodyLimit = this.seen.failed++ < FAILED.steps ? FAILED.bodyLimit : FAILED.afterwards;
      failed.push(await this.writer.failed(suite, step, bodyLimit));
    }
    return failed;
  }

  private maskAgain<T extends object>(data: T): T {
    const fields = data as Record<string, unknown>;
    for (const [key, value] of Object.entries(fields)) {
      if (typeof value === 'object' && value !== null) this.maskAgain(value);
      else if (typeof value === 'string' && !NEVER_MASKED.has(key))
        fields[key] = this.secrets.mask(withoutCutWord(value));
    }
    return data;
  }
}

/** A text that was cut short may end in the first part of what has since turned out to be a secret. */
function withoutCutWord(text: string): string {
  const cut = text.lastIndexOf('… (');
  if (cut === -1 || !/ more characters?\)$/.test(text)) return text;
  let end = cut;
  while (end > cut - 2000 && /[\w+/=.%-]/.test(text.charAt(end - 1))) end--;
  return text.slice(0, end) + text.slice(cut);
}
