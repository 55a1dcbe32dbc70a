import { type Branch, type HistoryEvent, MAIN, type Registry, type Side } from '../../registry/model.ts';
import { CannotRun } from '../../system/errors.ts';
import type { RegistryOptions } from '../options.ts';
import type { Session } from '../session.ts';
import { withRegistry } from './connect.ts';
import { gitBranch } from './git.ts';
import { findApp, findAppId, findBranch, onlySuiteId } from './target.ts';

// Apps, their branches and their history.

export function createApp(name: string, options: RegistryOptions, session: Session) {
  return withRegistry(options, session, 'write', (registry) => registry.createApp(name));
}

export function listApps(options: RegistryOptions & { query?: string }, session: Session) {
  return withRegistry(options, session, 'read', (registry) => registry.listApps(options.query));
}

export async function createBranch(options: RegistryOptions & { name?: string }, session: Session) {
  const name = options.name ?? gitBranch();
  if (name === undefined)
    throw new CannotRun('this is no git repository, so the branch has no name. Pass --name NAME.');
  return withRegistry(options, session, 'write', async (registry) => {
    const { app_id } = await findApp(registry, options, options.app === undefined);
    return registry.createBranch(app_id, name);
  });
}

export function listBranches(options: RegistryOptions, session: Session) {
  return withRegistry(options, session, 'read', async (registry) =>
    registry.listBranches(await findAppId(registry, options)),
  );
}

/** Found as a read finds it: it would be no use to create a branch in order to end it. */
async function branchToEnd(registry: Registry, options: RegistryOptions): Promise<Branch> {
  const branch = await findBranch(registry, options, 'read');
  if (branch.status !== MAIN) return branch;
  throw new CannotRun('main cannot be merged or closed. Name another branch, with --branch NAME or --branch-id ID.');
}

export function mergeBranch(options: RegistryOptions & { keep?: Side }, session: Session) {
  return withRegistry(options, session, 'read', async (registry) =>
    registry.mergeBranch(await branchToEnd(registry, options), options.keep),
  );
}

export function closeBranch(options: RegistryOptions, session: Session) {
  return withRegistry(options, session, 'read', async (registry) =>
    registry.closeBranch(await branchToEnd(registry, options)),
  );
}

/** Of the whole app, unless a branch or a suite is named. */
export function history(options: RegistryOptions, session: Session): Promise<HistoryEvent[]> {
  const suiteId = options.suiteId && onlySuiteId(options);
  return withRegistry(options, session, 'read', async (registry) => {
    const branch =
      (options.branchId ?? options.branch) === undefined ? undefined : await findBranch(registry, options, 'read');
    const appId = branch?.app_id ?? (await findAppId(registry, options));
    return registry.history(appId, { branchId: branch?.branch_id, suiteId });
  });
}
