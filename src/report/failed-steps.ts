import { groupBy } from '../system/lists.ts';
import type { FailedStep, RunReport, SuiteReport } from './model.ts';

const suiteKey = ({ suite_id, suite_name }: FailedStep | SuiteReport) => `${suite_id}\n${suite_name}`;

/** Each suite with its own failed steps, which a report keeps in one list. */
export function withFailedSteps(report: RunReport): { suite: SuiteReport; failed: FailedStep[] }[] {
  const waiting = groupBy(report.failed_steps ?? [], suiteKey);
  // A copied file can repeat a suite's id and name, so each suite takes only its own share.
  return report.per_suite.map((suite) => ({
    suite,
    failed: waiting.get(suiteKey(suite))?.splice(0, suite.failed_steps) ?? [],
  }));
}
