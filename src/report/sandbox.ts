import { groupBy } from '../system/lists.ts';
import type {
  BlindSpotReport,
  CallReport,
  Category,
  FailedStep,
  MockMismatch,
  Risk,
  RunKind,
  RunReport,
  SuiteReport,
} from './model.ts';

// What the sandbox adds to a report.

export interface SandboxStep {
  calls: CallReport[];
  /** These are of a failed step only. */
  mismatches?: MockMismatch[];
  risk?: Risk;
  categories?: Category[];
  advice?: string;
  /** The part of the advice that tells of the app itself, such as its last output. */
  hints?: string[];
}

export interface SandboxSuite {
  steps: SandboxStep[];
  blindSpots?: Omit<BlindSpotReport, 'suite_id' | 'suite_name'>[];
  linked?: boolean;
  testSetId?: string | undefined;
}

const MAX_CALLS = 100;
const MAX_MISMATCHES = 50;

export interface SuiteEntry {
  suite: SuiteReport;
  failed: FailedStep[];
  blindSpots: BlindSpotReport[];
  /** The rule of each call that was let through as background work. */
  background: string[];
}

export function addSandbox(
  kind: RunKind,
  { suite, failed, blindSpots: listed, background }: SuiteEntry,
  { steps, blindSpots = [], linked = false, testSetId }: SandboxSuite,
  text: (text: string, limit?: number) => string,
): void {
  if (kind === 'rerecord') Object.assign(suite, { linked, test_set_id: testSetId ?? null });
  const { suite_id, suite_name } = suite;
  for (const spot of blindSpots)
    listed.push({ suite_id, suite_name, ...spot, step_name: text(spot.step_name), path: text(spot.path) });
  for (const [index, report] of suite.steps.entries()) {
    const all = steps[index]?.calls ?? [];
    for (const call of all) if (call.background !== undefined && !call.session) background.push(text(call.background));
    const calls = all
      .filter(({ outcome }, position) => position < MAX_CALLS || outcome === 'missed')
      .slice(0, 2 * MAX_CALLS);
    report.total_calls = all.filter(({ outcome, session }) => outcome !== 'not made' && !session).length;
    report.calls = calls.map((call) => ({
      ...call,
      call: text(call.call, 500),
      ...(call.background && { background: text(call.background) }),
      ...(call.why && { why: text(call.why, 500) }),
    }));
  }
  for (const step of failed) {
    const { mismatches = [], risk = 'HIGH', categories = [], advice } = steps[step.step_index] ?? {};
    if (advice !== undefined) step.advice = text(advice, 8000);
    const mock_mismatches = mismatches.slice(0, MAX_MISMATCHES).map((mismatch) => ({
      ...mismatch,
      call: text(mismatch.call),
      nearest: text(mismatch.nearest),
      difference: text(mismatch.difference),
      ...(mismatch.background_rule && { background_rule: text(mismatch.background_rule) }),
      ...(mismatch.noise_path && { noise_path: text(mismatch.noise_path) }),
    }));
    if (kind === 'rerecord') Object.assign(step, { linked, mock_mismatches });
    else Object.assign(step, { mock_mismatches, mock_mismatch_failure: mismatches.length > 0, risk, categories });
  }
}

export function mismatchTotals(
  failed: readonly FailedStep[],
): Pick<RunReport, 'mock_mismatch_failed_steps' | 'mock_mismatch_dominant'> {
  const { length } = failed.filter((step) => step.mock_mismatch_failure);
  return { mock_mismatch_failed_steps: length, mock_mismatch_dominant: length * 2 > failed.length };
}

export function backgroundTotals(entries: readonly SuiteEntry[]): Pick<RunReport, 'background'> {
  const byRule = groupBy(
    entries.flatMap(({ background }) => background),
    (rule) => rule,
  );
  return { background: [...byRule].map(([rule, { length }]) => ({ rule, calls: length })) };
}

/**
 * Marks the failures that are no news: those with the same mismatch as an earlier one, and those that come after a miss in
 * their suite, since the app has had an error for an answer by then. One that shows a rewritten call of its own is news.
 */
export function markFollowers(failed: readonly FailedStep[]): void {
  const [byMismatch, missBySuite] = [new Map<string, FailedStep>(), new Map<string, FailedStep>()];
  for (const step of failed) {
    const [first] = step.mock_mismatches ?? [];
    const isRewritten = first?.difference.startsWith('operation:');
    const key = first && `${first.kind} ${isRewritten ? first.difference.split('\n')[0] : first.call}`;
    const cause = (key && byMismatch.get(key)) || (isRewritten ? undefined : missBySuite.get(step.suite_id));
    if (cause) step.follows_from = { suite_name: cause.suite_name, step_name: cause.step_name };
    if (key && !byMismatch.has(key)) byMismatch.set(key, cause ?? step);
    if (first?.kind === 'miss' && !missBySuite.has(step.suite_id)) missBySuite.set(step.suite_id, cause ?? step);
  }
}
