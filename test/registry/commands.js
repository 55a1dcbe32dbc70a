// What every registry must do, whatever lies behind it. `open(options)` gives a `registryProject` on an empty one.
import { expect, onTestFinished, test } from 'vitest';
import { startJsonServer } from '../support/apps.js';
import { freePort } from '../support/server.js';
import { read, signUp, usersSuite } from '../support/users-app.js';

const MAIN = ['--app', 'shop', '--branch', 'main'];

export function testRegistryCommands(open) {
  test('apps and branches are found or created', async () => {
    const { ok, run, branch, app_id } = await open();
    expect(await ok('create-app', 'shop')).toMatchObject({ app_id, created: false });
    await ok('create-app', 'Workshop');
    expect((await ok('list-apps', '--query', 'work')).map(({ name }) => name)).toEqual(['Workshop']);
    const first = await branch('feature/a');
    expect(await branch('feature/a')).toBe(first);
    await ok('close-branch', '--branch-id', first);
    expect(await branch('feature/a')).not.toBe(first);
    expect((await ok('list-branches', '--cloud-app-id', app_id)).map(({ status }) => status)).toEqual([
      'main',
      'closed',
      'open',
    ]);
    expect(await run('list-branches', '--app', 'hop')).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('several apps'),
    });
  });

  test('get, edit, update keeps step ids; every refusal leaves the suite as it was', async () => {
    const { live, run, from, at, branch, get, update } = await open();
    const work = await branch('work');
    const { stdout } = await run(
      'create-test-suite',
      ...at(work),
      ...from(usersSuite()),
      '--labels',
      'a,b',
      '--description',
      'd',
    );
    const [, id] = /^✓ suite created: users \((\S+)\)\nView: \S+\n$/.exec(stdout);
    const first = await get(work, id);
    expect(first).toMatchObject({ suite_id: id, branch_id: work, linked: false, labels: ['a', 'b'], description: 'd' });

    const edit = { ...first, steps: [...first.steps, read('/users?email={{email}}')] };
    expect((await update(work, id, edit)).stdout).toContain(`✓ suite updated: users (${id})`);
    const second = await get(work, id);
    expect(second.steps.map((step) => step.id)).toEqual([...first.steps.map((step) => step.id), expect.any(String)]);

    const refusal = async (suite, words, code = 1, ...flags) => {
      const result = await update(work, id, suite, ...flags);
      expect(result).toMatchObject({ code, stdout: expect.stringContaining(words) });
    };
    const sent = live.requests.length;
    await refusal(usersSuite(), 'preserves no steps from the existing suite');
    await refusal(edit, 'has changed since');
    await refusal([...second.steps, signUp({ body: { email: 'a@b.c' } })], '[dynamic-body]');
    expect(live.requests).toHaveLength(sent);
    await refusal([...second.steps, signUp({ body: { email: 'a@b.c' }, idempotent: true })], '[idempotency]');
    await refusal([...second.steps, read('/users')], '[get-coupling]');
    await refusal(second, "couldn't reach the dev's app", 2, '--base-url', `http://127.0.0.1:${await freePort()}`);
    expect(await get(work, id)).toEqual(second);

    await update(work, id, first.steps.slice(0, 1));
    expect(await get(work, id)).toMatchObject({
      name: 'users',
      labels: ['a', 'b'],
      variables: first.variables,
      steps: [first.steps[0]],
    });
  });

  test('a branch is an overlay until it is merged', async () => {
    const { ok, run, at, from, branch, create, get, update, names } = await open();
    const seed = await branch('seed');
    const [a, b] = [
      await create(seed, usersSuite(undefined, { name: 'a' })),
      await create(seed, usersSuite(undefined, { name: 'b' })),
    ];
    expect(await names(...MAIN)).toEqual([]);
    await ok('merge-branch', ...at(seed));

    const [mine, other] = [await branch('mine'), await branch('other')];
    await update(mine, a, await get(mine, a), '--name', 'a2');
    expect(await ok('delete-test-suite', ...at(mine, b))).toEqual({ deleted: true });
    await create(mine, usersSuite(undefined, { name: 'c' }));
    expect(await Promise.all([names(...at(mine)), names(...at(other)), names(...MAIN)])).toEqual([
      ['a2', 'c'],
      ['a', 'b'],
      ['a', 'b'],
    ]);
    expect((await run('get-test-suite', ...at(mine, b))).code).toBe(2);

    await ok('merge-branch', ...at(mine));
    expect(await Promise.all([names(...at(other)), names(...MAIN)])).toEqual([
      ['a2', 'c'],
      ['a2', 'c'],
    ]);
    for (const closed of [at(mine), MAIN]) {
      const result = await run('create-test-suite', ...closed, ...from(usersSuite()));
      expect(result).toMatchObject({ code: 1, stdout: expect.stringContaining('takes no writes') });
    }
    const events = await ok('history', '--app', 'shop', '--suite-id', b);
    expect(events.map(({ action, branch_name }) => `${action} ${branch_name}`)).toEqual([
      'suite_deleted main',
      'suite_deleted mine',
      'suite_created main',
      'suite_created seed',
    ]);
  });

  test('a merge conflict names the suite, and merges nothing', async () => {
    const { ok, run, at, branch, create, get, update, names } = await open();
    const seed = await branch('seed');
    const id = await create(seed);
    await ok('merge-branch', ...at(seed));
    const [one, two] = [await branch('one'), await branch('two')];
    await update(one, id, await get(one, id), '--name', 'first');
    await update(two, id, await get(two, id), '--name', 'second');
    await create(two, usersSuite(undefined, { name: 'extra' }));
    await ok('merge-branch', ...at(one));

    expect(await run('merge-branch', ...at(two))).toMatchObject({
      code: 1,
      stdout: expect.stringContaining(`"second" (${id})`),
    });
    expect(await names(...MAIN)).toEqual(['first']);
    await ok('merge-branch', ...at(two), '--keep', 'branch');
    expect(await names(...MAIN)).toEqual(['extra', 'second']);
  });

  test('stored suites run, and runs are uploaded and found again', async () => {
    const { live, work, ok, run, at, branch, create, app_id } = await open();
    const id = await branch('work');
    const [first] = [await create(id), await create(id, usersSuite(undefined, { name: 'more' }))];
    const url = ['--base-path', live.url];
    const whole = await ok('test-suite', '--app', 'shop', ...at(id), ...url);
    expect(whole).toMatchObject({ total_suites: 2, app_id, branch_id: id });
    const one = await ok('test-suite', '--suite-ids', first, ...url);
    expect(one.per_suite).toMatchObject([{ suite_id: first, verdict: 'passed' }]);
    work.write('reprise/tests/a.json', usersSuite());
    const synced = await ok('test-gen', 'run', '--sync', '--app', 'shop', ...url);
    await ok('test-gen', 'run', ...url);

    const listed = await ok('list-runs', '--app', 'shop', '--kind', 'test_suite_run');
    expect(listed.map((item) => item.test_run_id)).toEqual([synced, one, whole].map((item) => item.test_run_id));
    expect(await ok('list-runs')).toHaveLength(4);
    work.remove('reprise/reports');
    expect(await ok('report', whole.test_run_id)).toEqual(whole);

    await ok('close-branch', ...at(id));
    const sent = live.requests.length;
    expect(await run('test-suite', ...at(id), ...url)).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('is closed'),
    });
    expect(live.requests).toHaveLength(sent);
  });

  test('ten processes that write at once lose nothing, and of two edits of one version one is refused', async () => {
    const { ok, from, at, create, get, update, names } = await open();
    const wanted = Array.from({ length: 10 }, (_, index) => `suite ${index}`);
    const stored = await Promise.all(
      wanted.map((name) =>
        ok('create-test-suite', '--app', 'shop', '--create-branch', 'busy', '--name', name, ...from(usersSuite())),
      ),
    );
    const [{ branch_id }] = stored;
    expect(await names(...at(branch_id))).toEqual(wanted);
    expect((await ok('history', '--app', 'shop')).map(({ event_id }) => event_id)).toEqual([
      12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1,
    ]);

    const id = await create(branch_id);
    const base = await get(branch_id, id);
    const results = await Promise.all(['x', 'y'].map((name) => update(branch_id, id, base, '--name', name)));
    expect(results.map(({ code }) => code).sort()).toEqual([0, 1]);
    expect((await get(branch_id, id)).name).toBe(results[0].code === 0 ? 'x' : 'y');
  });

  test('the same flow works against json-server', async () => {
    const app = await startJsonServer();
    onTestFinished(app.stop);
    const { ok, run, at, from, branch, get, update } = await open({ app });
    const work = await branch('work');
    const post = signUp({ url: '/todos', response: undefined });
    const list = (url) => usersSuite([post, read(url, { response: undefined })]);
    const create = (suite) => run('create-test-suite', ...at(work), ...from(suite), '--fill-responses', '--json');
    expect((await create(list('/todos'))).json.violations).toMatchObject([{ rule: 'get-coupling' }]);
    const { suite_id } = (await create(list('/todos?email={{email}}'))).json;
    const stored = await get(work, suite_id);
    expect(JSON.parse(stored.steps[1].response.body)).toMatchObject([{ name: 'Ada' }]);
    expect((await update(work, suite_id, [...stored.steps, read('/todos/{{id}}')])).code).toBe(0);
    expect((await ok('test-suite', ...at(work), '--base-url', app.url)).per_suite).toMatchObject([{ passed_steps: 3 }]);
  });
}
