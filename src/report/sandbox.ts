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
}

export function addSandbox(
  kind: RunKind,
  { suite, failed, blindSpots: listed }: SuiteEntry,
  { steps, blindSpots = [], linked = false, testSetId }: SandboxSuite,
  text: (text: string, limit?: number) => string,
): void {
  if (kind === 'rerecord') Object.assign(suite, { linked, test_set_id: testSetId ?? null });
  const { suite_id, suite_name } = suite;
  for (const spot of blindSpots)
    listed.push({ suite_id, suite_name, ...spot, step_name: text(spot.step_name), path: text(spot.path) });
  for (const [index, report] of suite.steps.entries()) {
    const all = steps[index]?.calls ?? [];
    const calls = all
      .filter(({ outcome }, position) => position < MAX_CALLS || outcome === 'missed')
      .slice(0, 2 * MAX_CALLS);
    report.total_calls = all.filter(({ outcome, session }) => outcome !== 'not made' && !session).length;
    report.calls = calls.map((call) => ({
      ...call,
      call: text(call.call, 500),
      ...(call.why && { why: text(call.why, 500) }),
    }));
  }
  for (const step of failed) {
    const { mismatches = [], risk = 'HIGH', categories = [], advice } = steps[step.step_index] ?? {};
    if (advice !== undefined) step.advice = text(advice, 8000);
    if (kind === 'rerecord') {
      step.linked = linked;
      continue;
    }
    const mock_mismatches = mismatches.slice(0, MAX_MISMATCHES).map((mismatch) => ({
      ...mismatch,
      call: text(mismatch.call),
      nearest: text(mismatch.nearest),
      difference: text(mismatch.difference),
    }));
    Object.assign(step, { mock_mismatches, mock_mismatch_failure: mismatches.length > 0, risk, categories });
  }
}

export function mismatchTotals(
  failed: readonly FailedStep[],
): Pick<RunReport, 'mock_mismatch_failed_steps' | 'mock_mismatch_dominant'> {
  const { length } = failed.filter((step) => step.mock_mismatch_failure);
  return { mock_mismatch_failed_steps: length, mock_mismatch_dominant: length * 2 > failed.length };
}
