import { join } from 'node:path';
import { expect, test } from 'vitest';
import { project, ROOT } from '../support/cli.js';
import { read, signUp, usersApp, usersSuite } from '../support/users-app.js';

/** Each case is `[steps or suite, rules broken]`; one run of the binary judges them all. */
async function judge(cases, flags = []) {
  const entries = Object.entries(cases).map(([name, [suite, rules = []]], index) => ({
    name,
    rules,
    file: `reprise/tests/${index}.json`,
    suite: Array.isArray(suite) ? usersSuite(suite) : suite,
  }));
  const { json } = await project(Object.fromEntries(entries.map(({ file, suite }) => [file, suite]))).run([
    'validate',
    '--json',
    ...flags,
  ]);
  const found = ({ file }) => json.violations.filter((violation) => violation.file === file);
  expect(Object.fromEntries(entries.map((entry) => [entry.name, found(entry).map(({ rule }) => rule)]))).toEqual(
    Object.fromEntries(entries.map(({ name, rules }) => [name, rules])),
  );
  return Object.fromEntries(entries.map((entry) => [entry.name, found(entry)[0]?.message]));
}

test('lists every violation at once, with rule, step, line and remedy, then a step that is valid, and sends nothing', async () => {
  const app = await usersApp();
  const work = project({
    'bad.yaml': `variables: {tag: "{{$uuid}}", fixed: x}
steps:
  - name: sign up
    method: POST
    url: /users/{{nobody}}
    body: {email: ada@example.com}
    asserts: []
`,
  });
  const { code, stdout } = await work.run(['validate', 'bad.yaml', '--base-url', app.url]);
  expect([code, app.requests]).toEqual([1, []]);
  expect(stdout).toContain('bad.yaml:7: [structure] step 1 "sign up": unknown key "asserts". Did you mean "assert"?');
  expect(stdout).toContain('bad.yaml:5: [undefined-variable]');
  expect(stdout).toMatch(/bad.yaml:6: \[dynamic-body\].*R9.*in scope: \{\{tag\}\}\./);
  expect(stdout).toMatch(/\[response-required\].*R10.*--fill-responses/);
  expect(stdout).toContain('[assertion-required]');

  work.write('skeleton.yaml', /A valid step:\n\n(.*?)\n\n/s.exec(stdout)[1]);
  expect((await work.run(['validate', 'skeleton.yaml'])).code).toBe(0);
  expect((await work.run(['validate', 'bad.yaml', '--json'])).json).toMatchObject({
    ok: false,
    suite_id: null,
    violations: Array(5).fill({
      rule: expect.any(String),
      step_index: 0,
      step_name: 'sign up',
      message: expect.any(String),
    }),
  });
});

test('structure', () =>
  judge({
    'duplicate ids': [[signUp({ id: 'a' }), read('/', { id: 'a' })], ['structure']],
    'broken noise': [[read('/', { noise: ['$.a['] })], ['structure']],
    'broken path': [[read('/', { assert: [{ key: '$.a[', expected: 1 }] })], ['structure']],
    'broken pattern': [[read('/', { assert: [{ type: 'json_matches', key: 'a', expected: '(' }] })], ['structure']],
    'broken extract': [[read('/', { extract: { a: '$.a[' } })], ['structure']],
  }));

test('a broken assertion is told once, and not as a missing one too', () =>
  judge({
    'misspelt type': [[read('/', { assert: [{ type: 'status_cod', expected: 200 }] })], ['structure']],
    'nothing expected': [[read('/', { assert: [{ type: 'status_code' }] })], ['structure']],
    'no list': [[read('/', { assert: 'ok' })], ['structure']],
    'beside a step that has none': [
      [read('/', { assert: [{ type: 'nope' }] }), read('/', { assert: undefined })],
      ['structure', 'assertion-required'],
    ],
  }));

test('undefined-variable', async () => {
  const BROKEN = ['undefined-variable'];
  const messages = await judge(
    {
      'own extract': [[signUp({ url: '/users/{{id}}' })], BROKEN],
      'own generator': [[read('/{{g}}', { extract: { g: 'function gen() { return 1 }' } })], BROKEN],
      'later step': [[read('/users/<<id>>'), signUp()], BROKEN],
      'in a header': [[read('/', { headers: { A: '{{emial}}' } })], BROKEN],
      'in an assertion': [[read('/', { assert: [{ key: 'a', expected: '{{no}}' }] })], BROKEN],
      'variable order': [{ variables: { a: '{{b}}', b: 'x' }, steps: [read('/')] }, BROKEN],
      'own extract in an assertion': [[signUp({ assert: [{ key: 'id', expected: '{{id}}' }] })]],
      'given, built in and escaped': [[read('/{{tenant}}/{{$uuid}}/\\{{literal}}')]],
    },
    ['--var', 'tenant=acme'],
  );
  expect(messages['own extract']).toContain("this step's own extract");
  expect(messages['later step']).toContain('step 2');
  expect(messages['in a header']).toContain('Did you mean "email"?');
});

test('dynamic-body', () => {
  const BROKEN = ['dynamic-body'];
  const fixed = (more) => signUp({ body: { email: 'a@b.c' }, ...more });
  const expecting = (type, expected, not) =>
    fixed({ assert: [{ type, expected, not }], response: { status: not ? 201 : 400 }, extract: {} });
  return judge(
    {
      fixed: [[fixed()], BROKEN],
      'fixed form': [[fixed({ body: undefined, form: { a: 1 }, method: 'PUT' })], BROKEN],
      'only the URL varies': [[fixed({ url: '/users/{{$uuid}}', method: 'PATCH' })], BROKEN],
      'constant variable': [{ variables: { email: 'a@b.c' }, steps: [signUp()] }, BROKEN],
      'overridden by --var': [{ variables: { given: '{{$uuid}}' }, steps: [fixed({ body: '{{given}}' })] }, BROKEN],
      'extracted from a fixed request': [[read('/', { extract: { x: 'a' } }), fixed({ body: '{{x}}' })], BROKEN],
      'not a 4xx': [[expecting('status_code', 400, true)], BROKEN],
      'maybe a 4xx': [[expecting('status_code_in', '201,400')], BROKEN],
      'extracted from a varying request': [[signUp(), fixed({ body: { friend: '{{id}}' } })]],
      generator: [{ variables: { email: 'function gen() { return Date.now() }' }, steps: [signUp()] }],
      idempotent: [[fixed({ idempotent: true })]],
      'a 4xx': [
        [expecting('status_code', 400), expecting('status_code_class', '4xx'), expecting('status_code_in', [400, 422])],
      ],
      'no body': [[fixed({ body: undefined })]],
    },
    ['--var', 'given=1'],
  );
});

test('contradicts-response', () => {
  const body = '{"id":7,"sku":"sku-1","tags":["a"],"token":"***","own":{{email}},"items":[{"n":1}]}';
  const on = (assertion, sample = { body }) => [
    read('/', { assert: [assertion], response: { status: 200, headers: { 'X-A': 'one' }, ...sample } }),
  ];
  const refused = {
    status: on({ type: 'status_code', expected: 201 }),
    value: on({ key: 'id', expected: 8 }),
    path: on({ key: 'nope', expected: '{{email}}' }),
    prefix: on({ key: 'sku', expected: 'item-{{email}}' }),
    subset: on({ type: 'json_contains', key: '$', expected: { sku: '{{email}}', id: 8 } }),
    element: on({ type: 'json_array_contains', key: 'items', expected: { m: '{{email}}' } }),
    type: on({ type: 'json_type', key: 'tags', expected: 'object' }),
    inverted: on({ type: 'json_exists', key: 'token', not: true }),
    header: on({ type: 'header_equal', key: 'x-a', expected: 'two' }),
    schema: on({ type: 'schema', key: 'id', expected: { type: 'string' } }),
    function: on(
      { type: 'custom_functions', expected: 'function(req, res) { return res.json.id === 8 }' },
      { body: '{"id":7}' },
    ),
    'not JSON': on({ key: 'id', expected: 7 }, { body: '<p>' }),
    empty: on({ key: 'id', expected: 7 }, { body: '' }),
    extract: [read('/', { extract: { x: '$.nope' }, response: { status: 200, body } })],
  };
  const accepted = {
    placeholder: on({ key: 'id', expected: '{{email}}' }),
    'partial placeholder': on({ key: 'sku', expected: 'sku-{{email}}' }),
    'inverted placeholder': on({ key: 'id', expected: '{{email}}', not: true }),
    'placeholder in a subset': on({ type: 'json_contains', key: '$', expected: '{"sku":"{{email}}","id":7}' }),
    'placeholder in a fragment': on({ type: 'body_contains', expected: '"sku":"{{email}}"' }),
    'placeholder in a path': on({ key: '$.items[?(@.n == {{email}})].n', expected: [1] }),
    'placeholder as a status': on({ type: 'status_code', expected: '{{email}}' }),
    'placeholder in the sample': on({ key: 'own.deep', expected: 1 }),
    masked: on({ type: 'json_matches', key: 'token', expected: '^ey' }),
    'header left out': on({ type: 'header_exists', key: 'Location' }),
    'body left out': on({ key: 'id', expected: 7 }, {}),
    'function of the request': on(
      { type: 'custom_functions', expected: 'function(req, res) { return req.json.id === res.json.id }' },
      { body: '{"id":7}' },
    ),
  };
  const cases = (suites, rules) => Object.entries(suites).map(([name, steps]) => [name, [steps, rules]]);
  return judge(Object.fromEntries([...cases(refused, ['contradicts-response']), ...cases(accepted, [])]));
});

test("the example shop's suites and the printed skeleton hold", async () => {
  const work = project();
  work.write('skeleton.yaml', (await work.run(['test-suite-format'])).stdout);
  expect((await work.run(['validate', 'skeleton.yaml', '--json'])).json).toMatchObject({ ok: true, violations: [] });
  const { json } = await work.run(['validate', '--json'], { cwd: join(ROOT, 'examples/shop') });
  expect(json).toMatchObject({ ok: true, total_suites: 3, violations: [] });
});

test('a broken generator is found before any request', async () => {
  const withVariable = (value) => ({ variables: { tag: 'a', value }, steps: [read('/')] });
  const messages = await judge({
    'does not parse': [withVariable('function gen() { return ( }'), ['structure']],
    'returns nothing': [[read('/', { extract: { value: 'function gen() { Date.now() }' } })], ['structure']],
    sound: [withVariable('function gen() { return Date.now() }')],
    'needs a value': [withVariable('function gen() { return "{{tag}}".match(/a/)[0] }')],
  });
  expect(messages['does not parse']).toMatch(/SyntaxError.*Write "value" as in/);
});
