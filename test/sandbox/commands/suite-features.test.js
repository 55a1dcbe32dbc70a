import { expect, test } from 'vitest';
import { appSource, sandboxProject } from '../../support/sandbox.js';
import { serve } from '../../support/server.js';
import { get, suiteFiles, verdicts } from '../../support/suites.js';

const SOURCE = appSource(`{
  '/item': (query) => call('GET', '/items/' + (query.get('id') === env.BREAKS ? 'wrong' : query.get('id'))),
  '/login': async (query, res) => {
    if (state.token) res.statusCode = 409;
    await call('PUT', '/sessions/' + (state.token = uuid()), {});
    res.setHeader('set-cookie', 'sid=' + state.token);
    return { code: state.token };
  },
  '/me': async (query, res, req) => {
    if (query.get('code') !== state.token || req.headers.cookie !== 'sid=' + state.token) res.statusCode = 401;
    await call('GET', '/sessions/' + state.token);
  },
  '/token': async () => {
    await call('PUT', '/tokens/' + (state.issued = uuid()), {});
    return { access_token: state.issued };
  },
  '/own': (query, res, req) => void (res.statusCode = req.headers.authorization === 'Bearer ' + state.issued ? 200 : 401),
  '/introspected': (query, res, req) => call('POST', '/introspect', { token: req.headers.authorization.slice(7) }).then(() => {}),
  '/signed': (query, res, req) => void (res.statusCode = req.headers.authorization.endsWith('-signed') ? 200 : 401),
}`);
const ROWS = { rows: [{ id: 1 }, { id: 2 }], steps: [get('/item?id={{id}}', 200, { response: { status: 200 } })] };

test('each row has its own recording and verdict, and that of a removed row is counted', async () => {
  const { work, record, replay, replays } = await sandboxProject(SOURCE, suiteFiles({ a: ROWS }));
  await record();
  const { json } = await replay(['--json'], { BREAKS: '2' });
  expect(verdicts(json)).toEqual({ 'a [row 1]': 'passed', 'a [row 2]': 'failed' });

  work.write('reprise/tests/a.json', { name: 'a', ...ROWS, rows: [{ id: 1 }] });
  expect((await replays()).tolerated).toMatchObject({ unused_recordings: 1 });
  expect((await replay(['--strict'])).code).toBe(1);
  work.write('reprise/tests/a.json', { name: 'a', ...ROWS, rows: [{ id: 3 }] });
  expect((await replay()).stderr).toContain('"a [row 1]" has changed since its recording');
});

test('a lost recording is an error; a suite that never had one is counted, and a skipped one needs none', async () => {
  const suites = { a: [get('/item?id=1')], b: [get('/item?id=2')], c: { skip: true, steps: [get('/item?id=3')] } };
  const { work, record, replay, replays } = await sandboxProject(SOURCE, suiteFiles(suites));
  await record(['--strict']);
  expect(verdicts(await replays(['--strict']))).toEqual({ a: 'passed', b: 'passed', c: 'skipped' });

  work.write('reprise/tests/new.json', [get('/item?id=4')]);
  expect((await replays()).tolerated).toMatchObject({ unrecorded_suites: 1, unused_recordings: 0 });
  expect((await replay(['--strict'])).code).toBe(1);

  work.remove('reprise/recordings/b');
  await record(['--suite', 'new']);
  expect(await replay()).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('"b" was recorded, and its recording is gone'),
  });
  work.write('reprise/recordings/_recorded.yaml', 'format_version: 2\n');
  expect((await replay()).stderr).toContain('Upgrade Reprise');
});

test('a step that was skipped while recording cannot run in replay', async () => {
  const steps = [
    get('/item?id=1', 200, { when: '{{all}}' }),
    get('/item?id=2'),
    get('/item?id=3', 200, { skip: true }),
  ];
  const { record, replay, replays } = await sandboxProject(SOURCE, suiteFiles({ a: steps }));
  await record(['--var', 'all=no']);
  expect((await replays(['--var', 'all=no'])).tolerated.skipped_steps).toBe(2);
  const { json } = await replay(['--var', 'all=yes', '--json']);
  expect(json.failed_steps.map(({ error }) => error)).toEqual([expect.stringContaining('skipped while recording')]);
  expect((await replay(['--var', 'all=no'], { BREAKS: '2' })).code).toBe(1);
});

test('the setup reaches the real services once, and each suite replays with it, also alone', async () => {
  const { service, work, record, replay, replays } = await sandboxProject(SOURCE, {
    'reprise/config.yaml': 'setup: reprise/tests/_login.json\n',
    'reprise/tests/_login.json': [get('/login', 200, { extract: { code: '$.code' } })],
    ...suiteFiles({
      a: [get('/me?code={{code}}')],
      b: { variables: { own: '{{code}}' }, steps: [get('/me?code={{own}}')] },
    }),
  });
  await record(['--strict']);
  expect(service.requests.map(({ method }) => method)).toEqual(['PUT', 'GET', 'GET']);
  expect(verdicts(await replays(['--strict']))).toEqual({ a: 'passed', b: 'passed' });
  await replays(['--suite', 'b']);

  work.write('reprise/tests/_login.json', [get('/login?other', 200, { extract: { code: '$.code' } })]);
  expect((await replay()).stderr).toContain('has changed since its recording');
});

test('OAuth 2 tokens come from the app, from the recording, or else from their issuer, and none is stored', async () => {
  const idp = await serve(() => ({ access_token: 'Zq81xKp0vT5m-signed' }));
  const using = (token_url, url) => ({
    auth: { oauth2: { token_url, client_id: 'shop', client_secret: '{{secret}}' } },
    steps: [get(url), get(url)],
  });
  const suites = {
    a: using('/token', '/own'),
    b: using('/token', '/own'),
    c: using(idp.url, '/introspected'),
    d: using(idp.url, '/signed'),
  };
  const { work, record, replays } = await sandboxProject(SOURCE, suiteFiles(suites), {
    REPRISE_SECRET_SECRET: 'Cl1entSecret9',
  });
  const { tolerated } = await record();
  expect(tolerated.items.filter(({ text }) => text.includes('will ask their issuer'))).toMatchObject([
    { text: expect.stringContaining('"d"') },
  ]);
  expect(work.everything('reprise')).not.toMatch(/Zq81x|Cl1entSecret9/);

  idp.requests.length = 0;
  await replays(['--suite', 'a,b,c']);
  expect(idp.requests).toEqual([]);
  await replays(['--suite', 'd']);
});

test('a stored suite keeps its rows, and each replays from the registry', async () => {
  const { work, record, replay, replays } = await sandboxProject(SOURCE, {
    'a.json': { name: 'a', ...ROWS, rows: 'a.csv' },
    'a.csv': 'id\n1\n2\n',
  });
  const live = await serve(() => ({}));
  await work.run(['create-app', 'shop']);
  const at = ['--app', 'shop', '--create-branch', 'work'];
  expect((await work.run(['create-test-suite', ...at, '--file', 'a.json', '--base-url', live.url])).code).toBe(0);
  work.remove('a.csv');
  await record(at);
  expect((await replays(at)).total_suites).toBe(2);
  expect(verdicts((await replay([...at, '--json'], { BREAKS: '1' })).json)).toEqual({
    'a [row 1]': 'failed',
    'a [row 2]': 'passed',
  });
});
