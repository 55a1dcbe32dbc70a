import type { Branch, Connection, StoredSuite } from '../../registry/model.ts';
import { reasonOf } from '../../system/errors.ts';
import type { RegistryOptions } from '../options.ts';
import type { Session } from '../session.ts';
import { type Intent, withRegistry } from './connect.ts';
import { findBranch, onlySuiteId } from './target.ts';

export function onBranch<T>(
  options: RegistryOptions,
  session: Session,
  intent: Intent,
  work: (registry: Connection, branch: Branch) => Promise<T>,
): Promise<T> {
  const opening = options.createBranch === undefined ? intent : 'write';
  return withRegistry(options, session, opening, async (registry) =>
    work(registry, await findBranch(registry, options, intent)),
  );
}

/** A suite without its steps, as listings show it. */
export function suiteSummary({
  steps,
  variables: _variables,
  rows: _rows,
  auth: _auth,
  format_version: _version,
  ...about
}: StoredSuite) {
  return { ...about, total_steps: steps.length };
}

export function listSuites(options: RegistryOptions & { label?: string[] }, session: Session) {
  const { label = [] } = options;
  return onBranch(options, session, 'read', async (registry, branch) => {
    const suites = await registry.listSuites(branch);
    return suites
      .filter(({ labels }) => label.length === 0 || labels.some((own) => label.includes(own)))
      .map(suiteSummary);
  });
}

export function getSuite(options: RegistryOptions, session: Session, { withPage = false } = {}) {
  const id = onlySuiteId(options);
  return onBranch(options, session, 'read', async (registry, branch) => {
    const suite = await registry.getSuite(branch, id);
    return { suite, url: withPage ? await pageOf(registry, branch, suite, session) : undefined };
  });
}

export function deleteSuite(options: RegistryOptions, session: Session) {
  const id = onlySuiteId(options);
  return onBranch(options, session, 'write', async (registry, branch) => ({
    suite: await registry.deleteSuite(branch, id),
    branch,
  }));
}

/** A page that cannot be written must not make a stored suite look refused. */
export function pageOf(
  registry: Connection,
  branch: Branch,
  suite: StoredSuite,
  session: Session,
): Promise<string | undefined> {
  return registry.suiteUrl(branch, suite).catch((error) => void session.warn(reasonOf(error)));
}
