import type { Branch, Connection, StoredSuite } from '../registry/model.ts';
import type { RunReport } from '../report/model.ts';
import type { Suite } from '../suite/model.ts';
import { CannotRun } from '../system/errors.ts';
import { loadSuites } from './files.ts';
import { namesRegistry, type RunOptions } from './options.ts';
import type { Session } from './session.ts';

/** Where a run's suites come from, and where its report goes. */
export interface Origin {
  /** Those that are selected. A suite with rows stands here once for each. */
  suites: Suite[];
  /** Every one that was read. */
  all: Suite[];
  /** Set when the suites are stored ones, which it has by id. */
  stored?: { registry: Connection; branch: Branch; suites: Map<string, StoredSuite> };
  /** Set when the run is uploaded. `branch` is missing when the registry could not be asked; `send` then throws. */
  upload?: { branch: Branch | undefined; send(report: RunReport): Promise<string> };
  close(): Promise<void>;
}

/** `either` takes the registry when the options name anything in it. A run of files alone loads none of its code. */
export async function openOrigin(
  source: 'files' | 'either',
  paths: readonly string[],
  options: RunOptions,
  session: Session,
  intent: 'read' | 'write' = 'read',
): Promise<Origin> {
  if (source === 'either' && namesRegistry(options) && !options.sync) {
    if (paths.length > 0) {
      throw new CannotRun('give either files, or an app, branch or suite id. To upload a run of files, add --sync.');
    }
    return (await import('./registry/runs.ts')).storedOrigin(options, session, intent);
  }
  const loaded = await loadSuites(paths, options, session);
  if (options.sync) return { ...loaded, ...(await (await import('./registry/runs.ts')).syncTarget(options, session)) };
  if (namesRegistry(options)) session.warn('this runs files, and uploads nothing without --sync.');
  return { ...loaded, close: async () => {} };
}
