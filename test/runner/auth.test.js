import { expect, test } from 'vitest';
import { liveProject } from '../support/runs.js';
import { serve } from '../support/server.js';
import { get, suiteFiles } from '../support/suites.js';

const SECRET = 'cl1ent s3cret+/';
const basic = (login) => `Basic ${Buffer.from(login).toString('base64')}`;
const authorizations = ({ requests }) => requests.map(({ headers }) => headers.authorization);
const oauth2 = (token_url, more) => ({
  oauth2: { token_url, client_id: 'shop', client_secret: '{{secret}}', ...more },
});

function issuer(expires_in, accepts = () => true) {
  let issued = 0;
  return serve((request, res) => {
    if (accepts(request)) return { access_token: `token-number-${++issued}`, expires_in };
    res.statusCode = 401;
    return { error: 'invalid_client' };
  });
}

test("a suite's auth is for the app, and gives way to a step's own", async () => {
  const other = await serve(() => ({}));
  const steps = [
    get('/'),
    get('/', 200, { auth: { basic: { username: 'grace', password: 7 } } }),
    get('/', 200, { headers: { authorization: 'Bearer own' } }),
    get('/', 200, { auth: 'none' }),
    get(other.url),
    get('/redirect'),
    get('/', 404),
  ];
  const auth = { basic: { username: 'adä', password: '{{password}}' } };
  const { run, app, work } = await liveProject(suiteFiles({ a: { auth, steps } }), ({ url }, res) =>
    url === '/redirect' ? res.writeHead(302, { location: other.url }).end() : {},
  );
  const { stdout } = await run('--var', 'password=pa:ss-w0rd', '-H', 'Authorization: Bearer shared');
  const ada = basic('adä:pa:ss-w0rd');
  expect(authorizations(app)).toEqual([ada, basic('grace:7'), 'Bearer own', undefined, ada, ada]);
  expect(authorizations(other)).toEqual([undefined, undefined]);
  for (const secret of ['ss-w0rd', ada.slice(6)])
    expect(stdout + work.everything('reprise/reports')).not.toContain(secret);
});

test('suites side by side share one token, which no report shows', async () => {
  const idp = await issuer(3600);
  const suite = { auth: oauth2(`${idp.url}/token`, { scope: ['read', 'write'] }), steps: [get('/'), get('/', 404)] };
  const { run, app, work } = await liveProject(suiteFiles({ a: suite, b: suite, c: suite }));
  const { stdout } = await run('--jobs', '3', '--var', `secret=${SECRET}`, '--verbose');
  expect(authorizations(app)).toEqual(Array(6).fill('Bearer token-number-1'));
  expect(idp.requests).toMatchObject([
    {
      method: 'POST',
      body: 'grant_type=client_credentials&scope=read%20write',
      headers: { authorization: basic(`shop:${encodeURIComponent(SECRET)}`) },
    },
  ]);
  expect(stdout + work.everything('reprise/reports')).not.toMatch(/token-number|s3cret/);
});

test('a token is renewed when it has expired', async () => {
  const idp = await issuer(1);
  const steps = [get('/'), get('/', 200, { delay: 1 })];
  const { run, app } = await liveProject(suiteFiles({ a: { auth: oauth2(idp.url), steps } }));
  expect((await run('--var', 'secret=x')).code).toBe(0);
  expect(authorizations(app)).toEqual(['Bearer token-number-1', 'Bearer token-number-2']);
});

test('an issuer that reads only the body gets the secret there, and a refusal fails the step unsent', async () => {
  const idp = await issuer(60, ({ body }) => new URLSearchParams(body).get('client_secret') === SECRET);
  const { run, app } = await liveProject(suiteFiles({ a: [get('/401', 401, { auth: oauth2(idp.url) })] }));
  const refused = await run('--var', 'secret=wrong');
  expect([refused.code, app.requests]).toEqual([1, []]);
  expect(refused.json.failed_steps[0].error).toContain('it answered 401 (invalid_client)');
  expect((await run('--var', `secret=${SECRET}`)).code).toBe(0);
});

test('an error in auth shows its keys, and no password', async () => {
  const text = '- url: /\n  auth: {basic: "ada:hunter2"}\n- url: /\n  auth: {basic: {user: ada, password: hunter2}}\n';
  const { run } = await liveProject({ 'reprise/tests/a.yaml': text });
  const { json, stdout } = await run();
  expect(json.violations.map(({ source }) => source)).toContain('auth: {basic: {user: ada, password: ***}}');
  expect(stdout).not.toContain('hunter2');
});
