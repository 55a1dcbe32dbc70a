import { expect, test } from 'vitest';
import { project } from '../support/cli.js';
import { serve } from '../support/server.js';
import { get, suiteFiles } from '../support/suites.js';

const answers = (schema, ...more) => ({
  responses: { 200: schema, ...Object.fromEntries(more.map((status) => [status, {}])) },
});
const paths = (user) => ({
  '/users/{id}': { get: answers(user, 404), delete: answers({}) },
  '/users/me': { get: answers(user) },
  '/files/{name}.json': { get: answers({}, 500) },
});
const USER = { $ref: 'parts/user.yaml#/User' };
const MODERN = {
  servers: [{ url: 'https://{host}/{v}', variables: { host: { default: 'x' }, v: { default: 'v1' } } }],
  paths: paths({ content: { 'application/json': { schema: USER } } }),
};
const user = (nick) => `User:
  type: object
  required: [id, password]
  properties:
    id: {type: integer, minimum: 0}
    password: {type: string, writeOnly: true}
    nick: ${nick}
    friend: {$ref: "#/User"}
`;
const SPECS = {
  '3.0': [{ openapi: '3.0.3', ...MODERN }, user('{type: string, nullable: true}')],
  3.1: [{ openapi: '3.1.0', ...MODERN }, user('{type: [string, "null"]}')],
  'Swagger 2': [
    { swagger: '2.0', basePath: '/v1', paths: paths({ schema: USER }) },
    user('{type: string, x-nullable: true}'),
  ],
};
const STEPS = [get('/v1/users/me'), get('/v1/users/{{id}}?x=1'), get('/v1/files/a.json'), get('/elsewhere')];
const files = (spec, part) => ({
  'api/spec.json': spec,
  'api/parts/user.yaml': part,
  ...suiteFiles({ a: { variables: { id: 7 }, steps: STEPS } }),
});

test.each(Object.keys(SPECS))(
  '%s: what is covered, what is next, and which responses break the spec',
  async (version) => {
    const work = project(files(...SPECS[version]));
    const spec = ['--spec', 'api/spec.json'];
    const { code, json } = await work.run(['test-gen', 'coverage', ...spec, '--json']);
    expect([code, json.coverage]).toMatchObject([
      0,
      { percentage: 75, target: 80, gap: 5, statuses: { covered: 3, total: 6 }, undocumented: ['GET /elsewhere'] },
    ]);
    expect(json.coverage.next_steps.map(({ priority, endpoint }) => `${priority} ${endpoint}`)).toEqual([
      'high DELETE /users/{id}',
      'medium GET /users/{id}',
      'low GET /files/{name}.json',
    ]);
    expect(Object.keys(json.coverage.next_steps[0])).toEqual(['priority', 'action', 'endpoint', 'reason', 'hint']);

    const app = await serve(({ url }) => ({ id: 1, nick: null, friend: { id: url.includes('me') ? 2 : '2' } }));
    const run = await work.run(['test-suite', '--base-url', app.url, ...spec, '--json']);
    expect([run.code, run.json.coverage]).toMatchObject([
      0,
      { percentage: 75, schema_violations: [{ endpoint: 'GET /users/{id}', errors: ['/friend/id must be integer'] }] },
    ]);
    expect(work.read(`reprise/reports/${run.json.test_run_id}/report.html`)).toMatch(
      /Coverage: 75%.*must be integer.*DELETE \/users/,
    );
  },
);

test('--min-coverage gates under --ci, in every output; a failed step covers nothing', async () => {
  const work = project(files(...SPECS['3.0']));
  const app = await serve(() => ({}));
  const code = async (...words) => (await work.run([...words, '--spec', 'api/spec.json', '--ci'])).code;
  expect([await code('test-gen', 'coverage'), await code('test-gen', 'coverage', '--min-coverage', '75')]).toEqual([
    1, 0,
  ]);
  const run = (...flags) => work.run(['test-gen', 'run', '--base-url', app.url, '--spec', 'api/spec.json', ...flags]);
  expect(await run('--ci', '--output', 'junit')).toMatchObject({
    code: 1,
    stdout: expect.stringMatching(/<error message="Coverage: 75%/),
  });
  work.write('reprise/tests/a.json', [get('/v1/users/7', 404)]);
  expect((await run('--json')).json.coverage.percentage).toBe(0);
});

test.each([
  ['https://example.com/user.yaml', 'spec.yaml:4: the $ref https://example.com/user.yaml is on the network'],
  ['#/nowhere', 'leads nowhere'],
  ['#/paths/~1a', 'leads only to itself'],
  ['none.yaml', 'cannot read none.yaml'],
])('the $ref %s is refused', async (reference, words) => {
  const work = project({
    'spec.yaml': `openapi: 3.0.0\npaths:\n  /a:\n    $ref: "${reference}"\n`,
    ...suiteFiles({ a: [get('/')] }),
  });
  expect(await work.run(['test-gen', 'coverage', '--spec', 'spec.yaml'])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining(words),
  });
});

test("a step to another host covers none of the app's operations", async () => {
  const work = project({
    'api.yaml': 'openapi: 3.0\npaths: {/a: {get: {}}, /b: {get: {}}}',
    'reprise/tests/a.yaml': '- url: /a\n- url: http://localhost:2/b',
  });
  const { json } = await work.run([
    'test-gen',
    'coverage',
    '--spec',
    'api.yaml',
    '--base-url',
    'localhost:1',
    '--json',
  ]);
  expect(json.coverage.operations).toEqual({ covered: 1, total: 2 });
});

test('test-gen coverage takes --output text and json, and a skipped step covers nothing', async () => {
  const spec = { openapi: '3.0.3', paths: { '/a': { get: answers({}) }, '/b': { get: answers({}) } } };
  const { run } = project({ 'spec.json': spec, ...suiteFiles({ a: [get('/a'), get('/b', 200, { skip: true })] }) });
  const as = (format) => run(['test-gen', 'coverage', '--spec', 'spec.json', '--output', format]);
  expect((await as('json')).json.coverage.percentage).toBe(50);
  expect(await as('text')).toMatchObject({ json: undefined, stdout: expect.stringContaining('50%') });
  expect((await as('junit')).code).toBe(2);
});
