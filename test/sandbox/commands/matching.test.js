import { expect, test } from 'vitest';
import { appSource, sandboxProject } from '../../support/sandbox.js';
import { get, suiteFiles } from '../../support/suites.js';

test('equal calls are answered in order, and values that the app makes come back to it', async () => {
  const app = appSource(`{
    '/flow': async (query) => {
      const [id, at] = [uuid(), new Date().toISOString()];
      const before = await call('GET', '/items/' + query.get('key'));
      await call('PUT', '/items/' + query.get('key'), { id, at, day: at.slice(0, 10) });
      const after = await call('GET', '/items/' + query.get('key'));
      return { id: env.BUG ? uuid() : id, old: before.id ?? null, same: after.id === id && after.at === at };
    },
  }`);
  const step = get('/flow?key={{$uuid}}', 200, {
    assert: [
      { key: 'same', expected: true },
      { key: 'old', expected: null },
    ],
  });
  const { work, service, record, replays, replay } = await sandboxProject(app, suiteFiles({ flow: [step] }));
  expect(await record()).toMatchObject({
    kind: 'rerecord',
    per_suite: [{ linked: true, test_set_id: expect.any(String) }],
  });
  const [recording, asked] = [work.read('reprise/recordings/flow/recording.yaml'), service.requests.length];

  work.write(
    'later.cjs',
    'const Real = Date; Date = class extends Real { constructor(...a) { super(...(a.length ? a : [Real.now() + 864e5])) } }',
  );
  expect(await replays([], { NODE_OPTIONS: '--require ./later.cjs' })).toMatchObject({
    kind: 'sandbox_run',
    mock_mismatch_failed_steps: 0,
  });
  expect((await replay(['--json'], { BUG: '1' })).json.failed_steps).toMatchObject([
    { risk: 'MEDIUM', assertion_failures: [{ key: '$.id' }] },
  ]);
  expect([work.read('reprise/recordings/flow/recording.yaml'), service.requests.length]).toEqual([recording, asked]);
});

test('each kind of change is rated, and noise exempts every element', async () => {
  const app = appSource(`{
    '/': async (query, res) => {
      const is = (name) => env.BUG && query.get('case') === name;
      if (!is('unread')) await call('GET', '/row/' + (is('miss') ? 8 : 3));
      if (!is('unmade')) await call('PUT', '/log', {});
      if (is('status')) res.statusCode = 202;
      if (is('type')) res.setHeader('content-type', 'text/plain');
      res.setHeader('cache-control', is('header') ? 'public' : 'private');
      const at = is('noise') ? 2 : 1;
      return { n: is('value') ? 2 : is('retyped') ? '1' : is('gone') ? undefined : 1, more: is('added') ? 1 : undefined, items: [{ at }, { at }] };
    },
  }`);
  const cases = 'miss unmade status type gone retyped value header added noise unread'.split(' ');
  const steps = cases.map((name) => ({
    name,
    url: `/?case=${name}`,
    noise: ['$.items[*].at'],
    assert: name === 'value' ? [{ key: 'n', expected: 1 }] : [],
  }));
  const { work, record, replay } = await sandboxProject(app, suiteFiles({ all: steps }));
  await record();
  const { code, json } = await replay(['--json'], { BUG: '1' });
  expect(code).toBe(1);
  expect(json.failed_steps.map((step) => [step.step_name, step.risk, ...step.categories].join(' '))).toEqual([
    'miss HIGH',
    'unmade HIGH',
    'status HIGH STATUS_CODE_CHANGED',
    'type HIGH HEADER_CHANGED',
    'gone HIGH SCHEMA_BROKEN',
    'retyped HIGH SCHEMA_BROKEN',
    'value MEDIUM SCHEMA_UNCHANGED',
    'header MEDIUM HEADER_CHANGED',
    'added LOW SCHEMA_ADDED',
    'unread HIGH',
  ]);
  const [miss, unmade] = json.failed_steps;
  expect(miss).toMatchObject({
    mock_mismatch_failure: true,
    mock_mismatches: [
      {
        kind: 'miss',
        call: expect.stringContaining('/row/8'),
        nearest: expect.stringContaining('/row/3'),
        difference: expect.stringContaining('"3", now "8"'),
      },
    ],
  });
  expect(unmade.mock_mismatches).toMatchObject([{ kind: 'unmade', call: expect.stringMatching(/PUT .*\/log/) }]);
  expect(json.failed_steps[6].advice).toContain(
    'assertion 1 (json_equal n 1): update the suite first, then record, then replay',
  );
  expect(json).toMatchObject({ mock_mismatch_failed_steps: 3, mock_mismatch_dominant: false });
  expect(json.per_suite[0].steps.at(-1).calls).toContainEqual(expect.objectContaining({ outcome: 'not made' }));
  expect(work.read(`reprise/reports/${json.test_run_id}/report.html`)).toMatch(/outbound calls.*missed.*\/row\/8/s);
});

test('what one suite cached is there for another alone, and in any order', async () => {
  const app = appSource(
    `{ '/': async (query) => {
      state.rates ??= await call('GET', '/rates');
      state.lease ??= await call('PUT', '/lease', { for: 'app' });
      return call('PUT', '/use/' + query.get('s'), { instance: state.instance });
    } }`,
    `state.instance = uuid(); await call('PUT', '/hello', { instance: state.instance })`,
  );
  const { work, record, replays } = await sandboxProject(app, suiteFiles({ a: [get('/?s=a')], b: [get('/?s=b')] }));
  await record();
  expect(work.read('reprise/recordings/b/recording.yaml')).not.toContain('/use/a');
  await replays(['--suite', 'b']);
  const { per_suite } = await replays(['reprise/tests/b.json', 'reprise/tests/a.json']);
  expect(per_suite.map(({ suite_name }) => suite_name)).toEqual(['b', 'a']);
  await record(['--suite', 'a']);
  await replays();
  await replays(['--restart']);
});

test('work after the response is matched; dropped or added, it fails', async () => {
  const app = appSource(`{
    '/order': () => { if (env.BUG !== 'drop') sleep(60).then(() => call('PUT', '/mail', { id: uuid() })) },
    '/last': () => { if (env.BUG === 'add') sleep(10).then(() => call('DELETE', '/everything')) },
  }`);
  const { record, replays, replay } = await sandboxProject(
    app,
    suiteFiles({ a: [get('/order'), get('/'), get('/last')] }),
  );
  await record();
  await replays();
  expect(await replay([], { BUG: 'drop' })).toMatchObject({
    code: 1,
    stdout: expect.stringMatching(/write was not made.*\/mail/s),
  });
  expect(await replay([], { BUG: 'add' })).toMatchObject({
    code: 1,
    stdout: expect.stringMatching(/has no mock.*\/everything/s),
  });
});

test('a write on a timer may come any number of times, and the same write by a step may not', async () => {
  const app = appSource(
    `{ '/o': async () => {
      await sleep(Number(env.SLOW ?? (state.isFirstLife ? 400 : 0)));
      if (!env.BUG) sleep(1).then(() => call('PUT', '/audit', {}));
    } }`,
    `const fs = await import('node:fs'); state.isFirstLife = !fs.existsSync('lived'); fs.writeFileSync('lived', '');
    const worker = uuid(); setInterval(() => call('PUT', '/beat', { worker, at: Date.now() }), 300)`,
  );
  const { record, replays, replay } = await sandboxProject(app, suiteFiles({ a: [get('/o'), get('/o'), get('/o')] }));
  await record();
  await replays();
  await replays([], { SLOW: '900' });
  const { json } = await replay(['--json'], { BUG: '1' });
  expect(json.failed_steps.flatMap((step) => step.mock_mismatches)).toMatchObject(
    Array(3).fill({ kind: 'unmade', call: expect.stringContaining('/audit') }),
  );
}, 60_000);

test('a miss or a dropped write while the app starts fails the run', async () => {
  const app = appSource('{}', `if (env.BUG !== 'drop') await call('PUT', '/seed', { n: env.BUG ? 2 : 1 })`);
  const { record, replay } = await sandboxProject(app, suiteFiles({ a: [get('/')] }));
  await record();
  for (const BUG of ['drop', 'change'])
    expect(await replay([], { BUG })).toMatchObject({ code: 1, stdout: expect.stringContaining('/seed') });
  // A second attempt in the same app would not see its start again.
  expect((await replay(['--flaky-runs', '1'], { BUG: 'drop' })).code).toBe(1);
});

test('credentials reach no file, and replay works with other ones', async () => {
  const app = appSource(`{
    '/login': async (query) => {
      const token = 'hush-' + uuid();
      await call('PUT', '/sessions/' + token, { pin: query.get('pin'), signed: [env.SIGNING_KEY, env.CLOUD_SECRET, env.SECRET_KEY_BASE] }, { 'x-api-key': env.VENDOR });
      return { token, refreshToken: 'hush-' + uuid(), keys: [{ api_key: 'hush-' + uuid() }] };
    },
    '/me': (query, res, req) => call('GET', '/sessions/' + req.headers.authorization.slice(7) + '?api_key=' + env.VENDOR),
  }`);
  const steps = [
    get('/login?pin={{pin}}', 200, { extract: { t: 'token' } }),
    get('/me', 200, { headers: { Authorization: 'Bearer {{t}}' } }),
  ];
  const secrets = (n) => ({
    SIGNING_KEY: `hush-signing-${n}`,
    CLOUD_SECRET: `/hush+Zm9vYmFyQmF6${n}`,
    SECRET_KEY_BASE: `hush-base-${n}`,
    VENDOR: `hush-vendor-${n}`,
    REPRISE_SECRET_PIN: `hush-pin-${n}`,
  });
  const { work, record, replays } = await sandboxProject(app, suiteFiles({ a: steps }));
  await record(['--verbose'], secrets(1));
  await replays(['--verbose'], secrets(2));
  expect(work.everything('reprise')).not.toContain('hush');
});

test('a write with a new token is not taken for the plain write of the next step', async () => {
  const app = appSource(`{
    '/login': async () => {
      const claims = Buffer.from(JSON.stringify({ jti: uuid(), iat: Date.now() })).toString('base64url');
      await call('PUT', '/cache', { value: 'eyJhbGciOiJub25lIn0.' + claims + '.c2ln' });
    },
    '/theme': async () => void (await call('PUT', '/cache', { value: env.BUG ?? 'dark' })),
  }`);
  const { record, replays, replay } = await sandboxProject(app, suiteFiles({ a: [get('/login'), get('/theme')] }));
  await record();
  await replays();
  expect((await replay(['--json'], { BUG: 'light' })).json.failed_steps).toMatchObject([{ step_name: 'get /theme' }]);
});
