import { type RunSummary, summaryOf } from '../report/json.ts';
import type { RunKind } from '../report/model.ts';
import { readReport, reportUrl, savedRunIds } from '../report/store.ts';
import { CannotRun, reasonOf } from '../system/errors.ts';
import type { FinishedRun } from './run.ts';
import type { Session } from './session.ts';

/** The run with this id, or else the newest one of the kind. */
export function findRun(id: string | undefined, { kind }: { kind?: RunKind }): FinishedRun {
  for (const candidate of savedRunIds().filter((saved) => id === undefined || saved === id)) {
    const report = readReport(candidate);
    if (kind === undefined || report.kind === kind) return { report, url: reportUrl(candidate) };
  }
  const what = `${kind ?? 'run'}${id === undefined ? '' : ` with the id ${id}`}`;
  throw new CannotRun(`no ${what} was found. "reprise list-runs" shows those that there are.`);
}

/** The newest first. One that cannot be read gets a warning, and does not hide the others. */
export function listRuns({ kind }: { kind?: RunKind }, session: Session): RunSummary[] {
  return savedRunIds().flatMap((id) => {
    try {
      const summary = summaryOf(readReport(id));
      return kind === undefined || summary.kind === kind ? summary : [];
    } catch (error) {
      session.warn(reasonOf(error));
      return [];
    }
  });
}
