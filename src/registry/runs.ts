import type { RunReport } from '../report/model.ts';
import { parseReport } from '../report/store.ts';
import { CannotRun, reasonOf } from '../system/errors.ts';

/** A stored report, which a newer Reprise may have written. */
export function parseRun(runId: string, text: string): RunReport {
  try {
    return parseReport(text);
  } catch (error) {
    throw new CannotRun(`cannot read the run ${runId}: ${reasonOf(error)}.`);
  }
}
