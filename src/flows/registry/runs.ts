import { noSuchSuite } from '../../registry/errors.ts';
import type { Branch, Connection } from '../../registry/model.ts';
import { reportDocument } from '../../report/json.ts';
import type { RunReport } from '../../report/model.ts';
import { runsOf } from '../../suite/rows.ts';
import { selectSuites } from '../../suite/select.ts';
import { CannotRun } from '../../system/errors.ts';
import type { RunOptions } from '../options.ts';
import type { Origin } from '../origin.ts';
import type { Session } from '../session.ts';
import { connect, type Intent } from './connect.ts';
import { loadStored } from './store.ts';
import { findApp, findBranch, requireRunnable } from './target.ts';

function uploadTo(registry: Connection, branch: Branch): Origin['upload'] {
  const send = async (report: RunReport) => {
    await registry.saveRun(branch, reportDocument(report, true));
    return registry.runUrl(report);
  };
  return { branch, send };
}

async function closingOnError<T>(registry: Connection, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    await registry.close();
    throw error;
  }
}

export async function storedOrigin(options: RunOptions, session: Session, intent: Intent = 'read'): Promise<Origin> {
  const registry = await connect(options, session, options.createBranch === undefined ? intent : 'write');
  return closingOnError(registry, async () => {
    const branch = requireRunnable(await findBranch(registry, options, intent));
    const where = `on the branch "${branch.name}"`;
    const all = await registry.listSuites(branch);
    const { suiteId: ids = all.map(({ suite_id }) => suite_id) } = options;
    const missing = ids.find((id) => !all.some(({ suite_id }) => suite_id === id));
    if (missing !== undefined) throw noSuchSuite(missing, where);
    if (all.length === 0)
      throw new CannotRun(`no suites are stored ${where}. Store one with "reprise create-test-suite".`);

    const chosen = all.filter(({ suite_id }) => ids.includes(suite_id));
    const runs = chosen.map(loadStored).flatMap(runsOf);
    return {
      suites: selectSuites(runs, options, `the branch "${branch.name}"`),
      all: runs,
      stored: { registry, branch, suites: new Map(chosen.map((suite) => [suite.suite_id, suite])) },
      upload: uploadTo(registry, branch),
      close: registry.close,
    };
  });
}

/** For a run of files. A wrong branch stops the run; a registry that is out of order fails only the upload. */
export async function syncTarget(options: RunOptions, session: Session): Promise<Omit<Origin, 'suites' | 'all'>> {
  let registry: Connection;
  try {
    registry = await connect(options, session, 'write');
    await closingOnError(registry, () => registry.listApps());
  } catch (error) {
    if (!(error instanceof CannotRun)) throw error;
    return { upload: { branch: undefined, send: () => Promise.reject(error) }, close: async () => {} };
  }
  return closingOnError(registry, async () => {
    if (options.branchId === undefined) await findApp(registry, options, true);
    return {
      upload: uploadTo(registry, requireRunnable(await findBranch(registry, options, 'read'))),
      close: registry.close,
    };
  });
}
