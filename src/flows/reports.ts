import { existsSync } from 'node:fs';
import type { Connection } from '../registry/model.ts';
import { type RunSummary, summaryOf } from '../report/json.ts';
import type { RunKind } from '../report/model.ts';
import { readReport, reportUrl, savedRunIds } from '../report/store.ts';
import { CannotRun, reasonOf } from '../system/errors.ts';
import { REGISTRY_FILE } from '../system/files.ts';
import { namesRegistry, type RegistryOptions } from './options.ts';
import { withRegistry } from './registry/connect.ts';
import { serverOf } from './registry/logins.ts';
import { findAppId, findBranch } from './registry/target.ts';
import type { FinishedRun } from './run.ts';
import type { Session } from './session.ts';

// Runs are looked for in reprise/reports and in the registry; in the registry alone when an app or a branch is named.

type Options = RegistryOptions & { kind?: RunKind };

/** The run with this id, or else the newest one of the kind. */
export async function findRun(id: string | undefined, options: Options, session: Session): Promise<FinishedRun> {
  const { kind } = options;
  const isWanted = (candidate: string) => id === undefined || candidate === id;
  const localId = localIds(options).find(
    (saved) => isWanted(saved) && (kind === undefined || readReport(saved).kind === kind),
  );
  const local = localId === undefined ? undefined : { report: readReport(localId), url: reportUrl(localId) };
  if (local && id !== undefined) return local;

  const uploaded = await inRegistry(options, session, async (registry, runs) => {
    const run = runs.find(({ test_run_id }) => isWanted(test_run_id) && test_run_id > (localId ?? ''));
    const report = run && (await registry.getRun(run.test_run_id));
    return report && { report, url: await registry.runUrl(report) };
  });
  const run = uploaded ?? local;
  if (run) return run;
  const what = `${kind ?? 'run'}${id === undefined ? '' : ` with the id ${id}`}`;
  throw new CannotRun(`no ${what} was found. "reprise list-runs" shows those that there are.`);
}

/** The newest first. One that cannot be read gets a warning, and does not hide the others. */
export async function listRuns(options: Options, session: Session): Promise<RunSummary[]> {
  const uploaded = (await inRegistry(options, session, async (_registry, runs) => runs)) ?? [];
  const known = new Set(uploaded.map(({ test_run_id }) => test_run_id));
  const local = localIds(options).flatMap((id) => {
    try {
      const summary = known.has(id) ? undefined : summaryOf(readReport(id));
      return summary && (options.kind ?? summary.kind) === summary.kind ? summary : [];
    } catch (error) {
      session.warn(reasonOf(error));
      return [];
    }
  });
  return [...uploaded, ...local].sort((a, b) => (a.test_run_id < b.test_run_id ? 1 : -1));
}

function localIds(options: Options): string[] {
  return namesRegistry(options) ? [] : savedRunIds();
}

async function inRegistry<T>(
  options: Options,
  session: Session,
  work: (registry: Connection, runs: RunSummary[]) => Promise<T>,
) {
  const isNamed = namesRegistry(options);
  if (!isNamed && !existsSync(REGISTRY_FILE) && serverOf(options) === undefined) return undefined;
  try {
    return await withRegistry(options, session, 'read', async (registry) => {
      const branch =
        (options.branchId ?? options.branch) === undefined ? undefined : await findBranch(registry, options, 'read');
      const appId = isNamed ? await findAppId(registry, options) : undefined;
      return work(registry, await registry.listRuns({ appId, branchId: branch?.branch_id, kind: options.kind }));
    });
  } catch (error) {
    // The local reports are what is left after a failed upload, so they must open without the registry.
    if (isNamed || !(error instanceof CannotRun)) throw error;
    session.warn(`only local reports were searched: ${error.message}`);
    return undefined;
  }
}
