import type { Step, Suite } from '../suite/model.ts';
import type { Place } from '../suite/source.ts';
import type { HttpRequest, HttpResponse } from './http/message.ts';

export interface Failure {
  /** An assertion's type, or the stage that failed: `template`, `request`, `extract`, `webhook`. */
  type: string;
  /** Whether the app answered wrongly or the suite is at fault. */
  blame: 'app' | 'suite';
  /** Holds no value of unbounded length; those stand in `expected` and `actual`, to be masked before they are cut. */
  message: string;
  key?: string;
  expected?: string | undefined;
  actual?: string | undefined;
  assertionIndex?: number;
  at: Place;
}

export interface StepResult {
  step: Step;
  index: number;
  status: 'passed' | 'failed' | 'skipped';
  failures: Failure[];
  skipReason?: string;
  /** Set when the skip is no failure: the author asked for it, or the step needs a value from one that was skipped so. */
  skippedBy?: 'author' | 'need';
  /** Absent when the step could not be rendered. */
  request?: HttpRequest;
  response?: HttpResponse;
  /** Whether the app took the connection; absent when nothing was sent. */
  connected?: boolean;
  durationMs: number;
}

export type Verdict = 'passed' | 'failed' | 'buggy' | 'flaky' | 'skipped';

export interface SuiteResult {
  suite: Suite;
  verdict: Verdict;
  steps: StepResult[];
  durationMs: number;
  attempts: number;
  /** Of a flaky suite: the attempt that failed first. */
  firstAttempt?: SuiteResult;
}

export type RunEvent =
  | { phase: 'suite_start'; suite: Suite; attempt: number }
  | { phase: 'step'; suite: Suite; result: StepResult }
  | { phase: 'suite_done'; result: SuiteResult };

/** Whether it leaves the exit code at 0. */
export function isGreen(verdict: Verdict): boolean {
  return verdict === 'passed' || verdict === 'flaky' || verdict === 'skipped';
}
