import { expect } from 'vitest';
import { project } from './cli.js';
import { usersApp, usersSuite } from './users-app.js';

/** A working directory with the app `shop` in its registry, a live app, and short ways to the commands. */
export async function registryProject({ env, app } = {}) {
  const live = app ?? (await usersApp());
  const work = project();
  const run = (...args) => work.run(args, { env });
  const ok = async (...args) => {
    const result = await run(...args, '--json');
    expect(result.code, result.stdout + result.stderr).toBe(0);
    return result.json;
  };
  let files = 0;
  const from = (suite) => {
    work.write(`${++files}.json`, suite);
    return ['--file', `${files}.json`, '--base-url', live.url];
  };
  const { app_id } = await ok('create-app', 'shop');
  const at = (branch, id) => ['--branch-id', branch, ...(id ? ['--suite-id', id] : [])];
  return {
    live,
    work,
    run,
    ok,
    from,
    at,
    app_id,
    branch: async (name) => (await ok('create-branch', '--app', app_id, '--name', name)).branch_id,
    create: async (branch, suite = usersSuite()) =>
      (await ok('create-test-suite', ...at(branch), ...from(suite))).suite_id,
    get: (branch, id) => ok('get-test-suite', ...at(branch, id)),
    update: (branch, id, suite, ...flags) => run('update-test-suite', ...at(branch, id), ...from(suite), ...flags),
    names: async (...where) => (await ok('list-test-suites', ...where)).map(({ name }) => name),
  };
}
