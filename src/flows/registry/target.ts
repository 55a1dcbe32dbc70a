import { basename } from 'node:path';
import { NotFound, noSuchSuite } from '../../registry/errors.ts';
import { type App, type Branch, isLive, MAIN, type Registry } from '../../registry/model.ts';
import { requireOpen } from '../../registry/rules.ts';
import { CannotRun } from '../../system/errors.ts';
import { didYouMean } from '../../system/spelling.ts';
import type { RegistryOptions } from '../options.ts';
import type { Intent } from './connect.ts';
import { gitBranch } from './git.ts';

// Which app and which branch a command means.

const names = (items: { name: string }[]) => items.map(({ name }) => name).join(', ');

/** The app of `--app`, else the one named like the folder. `mayCreate` makes it where nothing is like it. */
export async function findApp(registry: Registry, { app }: RegistryOptions, mayCreate = false): Promise<App> {
  const wanted = app ?? basename(process.cwd());
  const apps = await registry.listApps();
  const exact = apps.find(({ app_id }) => app_id === wanted) ?? apps.find(({ name }) => name === wanted);
  if (exact) return exact;
  const alike = apps.filter(({ name }) => name.toLowerCase().includes(wanted.toLowerCase()));
  const [only] = alike;
  if (alike.length > 1)
    throw new CannotRun(`several apps match "${wanted}": ${names(alike)}. Pass --app with one of them.`);
  if (only && (app === undefined || only.name.length === wanted.length)) return only;
  if (mayCreate && !only) return registry.createApp(wanted);
  const known = apps.map(({ name }) => name);
  const hint = only ? ` Did you mean "${only.name}"?` : didYouMean(wanted, known);
  const remedy = 'Pass --app with a name or id from "reprise list-apps", or make it with "reprise create-app NAME".';
  throw new NotFound(`no app "${wanted}".${hint} ${remedy}`);
}

/** The app alone, which a branch id or a suite id implies. */
export async function findAppId(registry: Registry, options: RegistryOptions, mayCreate = false): Promise<string> {
  const { app, branchId, suiteId: [suiteId] = [] } = options;
  if (branchId !== undefined) {
    const { app_id, name } = await registry.getBranch(branchId);
    if (app === undefined || (await findApp(registry, options)).app_id === app_id) return app_id;
    throw new CannotRun(
      `the branch "${name}" belongs to another app than "${app}". Leave --app out, or correct the branch id.`,
    );
  }
  const [home] = app === undefined && suiteId !== undefined ? await registry.branchesWith(suiteId) : [];
  return (home ?? (await findApp(registry, options, mayCreate))).app_id;
}

/** The branch to read or to write. One to write is open, and by default is made after the git branch. */
export async function findBranch(registry: Registry, options: RegistryOptions, intent: Intent): Promise<Branch> {
  const given = [options.branchId, options.branch, options.createBranch].filter((flag) => flag !== undefined);
  if (given.length > 1) throw new CannotRun('pass only one of --branch-id, --branch and --create-branch.');
  const branch = await (given.length === 0 ? defaultBranch(registry, options, intent) : givenBranch(registry, options));
  if (intent === 'write') requireOpen(branch);
  return branch;
}

async function givenBranch(registry: Registry, options: RegistryOptions): Promise<Branch> {
  const { app, branchId, branch: name = MAIN, createBranch } = options;
  const appId = await findAppId(registry, options, createBranch !== undefined && app === undefined);
  if (branchId !== undefined) return registry.getBranch(branchId);
  // A pipeline passes its git branch to --create-branch, and on the trunk that means main.
  if (createBranch !== undefined && !isTrunk(createBranch)) return registry.createBranch(appId, createBranch);
  return named(await registry.listBranches(appId), name);
}

const isTrunk = (name: string) => name === MAIN || name === 'master';

function named(branches: Branch[], wanted: string): Branch {
  const all = branches.filter(({ name, branch_id }) => name === wanted || branch_id === wanted);
  const branch = all.find(isLive) ?? all.at(-1);
  if (branch) return branch;
  throw new NotFound(
    `no branch "${wanted}". There are: ${names(branches.filter(isLive))}. --create-branch NAME makes one.`,
  );
}

async function defaultBranch(registry: Registry, options: RegistryOptions, intent: Intent): Promise<Branch> {
  const [suiteId] = options.suiteId ?? [];
  const holders = suiteId === undefined ? undefined : await registry.branchesWith(suiteId);
  if (suiteId !== undefined && holders?.length === 0) throw noSuchSuite(suiteId, 'on main or on any open branch');
  // A suite that only one branch has needs no other word about where it is.
  if (holders?.length === 1 && holders[0]?.status === 'open' && (await holdsAlone(registry, holders[0], options)))
    return holders[0];

  const current = gitBranch();
  if (intent === 'write' && current === undefined) {
    throw new CannotRun(
      'this is no git repository, so the branch is not known. Pass --create-branch NAME, or --branch-id ID.',
    );
  }
  const appId = await findAppId(registry, options, intent === 'write' && options.app === undefined);
  const branches = (await registry.listBranches(appId)).filter(isLive);
  const own = branches.find(({ name }) => name === current);
  if (own) return own;
  if (intent === 'write' && current !== undefined && !isTrunk(current)) return registry.createBranch(appId, current);
  return named(branches, MAIN);
}

async function holdsAlone(registry: Registry, branch: Branch, options: RegistryOptions): Promise<boolean> {
  return options.app === undefined || (await findApp(registry, options)).app_id === branch.app_id;
}

/** A merged or closed branch shows what once was, and a green run of that would mislead. */
export function requireRunnable(branch: Branch): Branch {
  if (isLive(branch)) return branch;
  throw new CannotRun(`the branch "${branch.name}" is ${branch.status}. Run on an open branch, or pass --branch main.`);
}

export function onlySuiteId({ suiteId = [] }: RegistryOptions): string {
  const [id] = suiteId;
  if (id !== undefined && suiteId.length === 1) return id;
  throw new CannotRun('pass one --suite-id. "reprise list-test-suites" shows the ids.');
}
