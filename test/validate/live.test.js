import { expect, test } from 'vitest';
import { project } from '../support/cli.js';
import { freePort, serve } from '../support/server.js';
import { read, signUp, usersApp, usersSuite } from '../support/users-app.js';

async function validate(suite, ...flags) {
  const app = await usersApp();
  return { app, ...(await project({ 's.json': suite }).run(['validate', 's.json', '--base-url', app.url, ...flags])) };
}
const violations = async (...steps) => JSON.parse((await validate(usersSuite(steps), '--json')).stdout).violations;

test('an ordinary suite runs twice with fresh values, and holds', async () => {
  const steps = [
    signUp(),
    read('/users/{{id}}'),
    read('/users?email={{email}}'),
    read('/by-id?email={{email}}'),
    read('/count'),
  ];
  const { app, code, stdout } = await validate(usersSuite(steps));
  expect([code, stdout]).toEqual([0, '✓ valid: users (s.json)\n']);
  expect(new Set(app.requests.filter(({ method }) => method === 'POST').map(({ body }) => body)).size).toBe(2);
});

test('$timestamp is fresh in the second run', async () => {
  expect((await validate(usersSuite([signUp({ body: { email: '{{$timestamp}}@example.com' } })]))).code).toBe(0);
});

test("a fixed address that is marked idempotent is refused by the second run's 409", async () => {
  const found = await violations(signUp({ body: { email: 'a@b.c' }, idempotent: true }), read('/users/{{id}}'));
  expect(found).toMatchObject([{ rule: 'idempotency', step_index: 0, line: expect.any(Number) }]);
  expect(found[0].message).toMatch(/run 2 of 2.*answered 409 \{"error":"email is taken"\}.*in scope: \{\{email\}\}/s);
});

test('a suite that fails at once is not run again', async () => {
  const { app, code, stdout } = await validate(usersSuite([read('/users/none')]));
  expect([code, app.requests.length]).toEqual([1, 1]);
  expect(stdout).toMatch(/\[idempotency\].*run 1 of 2.*404/);
});

test.each([
  ['/users', '$.users has the length 1 in run 1 and 2 in run 2'],
  ['/first', "$.email holds run 1's {{$randomEmail}}"],
  ['/by-id', "$ holds run 1's {{id}}"],
])('GET %s is coupled, and the noise that the message offers exempts it', async (url, finding) => {
  const found = await violations(signUp(), read(url));
  expect(found).toMatchObject([{ rule: 'get-coupling', step_index: 1, message: expect.stringContaining(finding) }]);
  expect(found[0].message).toContain('Filter the request by a per-run value');
  const noise = JSON.parse(/noise: (\[.*?"\])/.exec(found[0].message)[1]);
  expect(await violations(signUp(), read(url, { noise }))).toEqual([]);
});

test('keys that differ between the runs are coupling', async () => {
  expect(await violations(signUp({ extract: {} }), read('/by-id'))).toMatchObject([
    { message: expect.stringContaining('in only one of the two runs') },
  ]);
});

test('noise elsewhere exempts nothing', async () => {
  expect(await violations(signUp(), read('/users', { noise: ['$.users[*].created_at'] }))).toHaveLength(1);
});

test('an app that is down, or stops on the way, gives exit 2 and no verdict', async () => {
  const stopping = await serve((_request, res) => {
    res.setHeader('connection', 'close');
    stopping.server.close();
    return {};
  });
  for (const url of [`http://127.0.0.1:${await freePort()}`, stopping.url]) {
    const { code, stdout } = await project({ 's.json': [read('/a'), read('/b')] }).run([
      'validate',
      's.json',
      '--base-url',
      url,
    ]);
    expect(code).toBe(2);
    expect(stdout).toContain(`couldn't reach the dev's app at ${url}`);
  }
});

test("extracting run 1's value does not make it run 2's own", async () => {
  const found = await violations(signUp(), read('/first', { extract: { first_email: '$.email', first_id: '$.id' } }));
  expect(found).toMatchObject([
    { rule: 'get-coupling', message: expect.stringMatching(/\$\.id holds.*\$\.email holds/) },
  ]);
});

test.each([
  ['a value in another letter case', (codes) => ({ code: codes[0].toUpperCase() }), "$.code holds run 1's"],
  [
    'a list that is null while empty',
    (codes) => ({ older: codes.length > 1 ? [1] : null }),
    '$.older has the length 0',
  ],
  ['an id that was there before', () => ({ id: 'seeded-0123456789abcdef' }), undefined],
])('coupling, or none: %s', async (_name, answer, finding) => {
  const codes = [];
  const app = await serve(({ method, body }) =>
    method === 'POST' ? { n: codes.push(JSON.parse(body).code) } : { id: 1, ...answer(codes) },
  );
  const steps = [
    read('/', { method: 'POST', body: { code: '{{$randomString}}' } }),
    read('/', { extract: { id: '$.id' } }),
  ];
  const { json } = await project({ 's.json': steps }).run(['validate', 's.json', '--base-url', app.url, '--json']);
  expect(json.violations.map(({ message }) => message)).toEqual(finding ? [expect.stringContaining(finding)] : []);
});

test("a fault of the suite's own is not blamed on leftover data", async () => {
  const upload = read('/users', { method: 'POST', idempotent: true, multipart: { list: { file: 'none.csv' } } });
  expect(await violations(upload)).toMatchObject([
    { rule: 'structure', message: expect.stringMatching(/none\.csv.*\nMend the suite; the app is not at fault\.$/) },
  ]);
});
