import { join } from 'node:path';
import Ajv from 'ajv';
import addFormats from 'ajv-formats';
import { expect, onTestFinished, test } from 'vitest';
import { parse } from 'yaml';
import { startJsonServer, startShop } from '../support/apps.js';
import { project, ROOT } from '../support/cli.js';
import { serve } from '../support/server.js';

const post = (schema, more) => ({
  post: { requestBody: { content: { 'application/json': { schema } } }, responses: { 201: {} }, ...more },
});

test("suites from the shop's spec pass validate, cover all of it, and break none of it", async () => {
  const shop = await startShop();
  onTestFinished(shop.stop);
  const work = project();
  const [spec, url] = [
    ['--spec', join(ROOT, 'examples/shop/openapi.yaml')],
    ['--base-url', shop.url],
  ];
  const run = async (...words) => (await work.run([...words, '--json'])).json;
  expect(await run('generate', ...spec, ...url)).toMatchObject({
    ok: true,
    validated: true,
    not_covered: [],
    violations: [],
  });
  expect(await run('validate', ...url)).toMatchObject({ ok: true, violations: [] });
  expect(await run('test-suite', ...spec, ...url)).toMatchObject({
    status: 'all_passed',
    coverage: { percentage: 100, schema_violations: [] },
  });

  const { steps } = parse(work.read('reprise/tests/products.yaml'));
  expect(steps.map(({ name }) => name).join(', ')).toBe(
    'create user, log in, create product, refuse one without sku, read the product, list products, update the product, read it after the PATCH, delete the product, it is gone',
  );
  expect([steps[1].response.body, steps[4].response.body]).toEqual([
    '{"token":"***"}',
    expect.stringContaining('"price_cents":2400'),
  ]);
});

test('without a URL it sends nothing; its suites pass against json-server, and are not overwritten unasked', async () => {
  const app = await startJsonServer();
  onTestFinished(app.stop);
  const work = project();
  const spec = ['--spec', join(ROOT, 'examples/json-server/swagger.yaml')];
  const { json } = await work.run(['generate', ...spec, '--json']);
  expect(json).toMatchObject({ ok: true, validated: false, coverage: { percentage: 100 } });
  expect(json.not_covered).toMatchObject(Array(2).fill({ reason: expect.stringContaining('no missing-field case') }));
  expect((await work.run(['validate', '--base-url', app.url, '--json'])).json).toMatchObject({
    ok: true,
    violations: [],
  });

  work.write(json.files[0], 'mine');
  expect([(await work.run(['generate', ...spec])).code, work.read(json.files[0])]).toEqual([1, 'mine']);
  expect((await work.run(['generate', ...spec, '--force', '--base-url', app.url])).code).toBe(0);
});

test('values fit their schemas, and are new in each run', async () => {
  const strings = {
    short: { maxLength: 5 },
    long: { minLength: 40 },
    exact: { minLength: 14, maxLength: 14 },
    code: { pattern: '^[A-Z]{2}-\\d{4,6}$' },
  };
  const formats = Object.fromEntries(
    ['email', 'uuid', 'date-time', 'uri', 'hostname'].map((format) => [format, { format }]),
  );
  const fresh = Object.fromEntries(
    Object.entries({ ...strings, ...formats }).map(([name, schema]) => [name, { type: 'string', ...schema }]),
  );
  const properties = {
    ...fresh,
    fives: { type: 'integer', exclusiveMinimum: 10, multipleOf: 5 },
    share: { type: 'number', exclusiveMinimum: 0, exclusiveMaximum: 1 },
    debt: { type: 'integer', maximum: -3 },
    kind: { enum: ['{{a}}', 'b'] },
    either: {
      oneOf: [
        { type: 'null' },
        {
          type: 'array',
          minItems: 2,
          items: { type: 'object', required: ['a'], properties: { a: { type: 'boolean' } } },
        },
      ],
    },
  };
  const schema = { type: 'object', properties, required: Object.keys(properties) };
  const app = await serve((_request, res) => res.writeHead(201).end());
  const work = project({
    'spec.json': { openapi: '3.1.0', servers: [{ url: '/v1' }], paths: { '/things': post(schema) } },
  });
  expect((await work.run(['generate', '--spec', 'spec.json', '--base-url', `${app.url}/v1`])).code).toBe(0);
  const validate = addFormats(new Ajv()).compile(schema);
  const [one, two] = app.requests.map(({ body }) => JSON.parse(body));
  expect([app.requests[0].url, validate(one) || validate.errors]).toEqual(['/v1/things', true]);
  expect(Object.keys(fresh).filter((name) => one[name] === two[name])).toEqual([]);
});

test('it lists what it could not cover, changes nothing that it did not create, and is not green when a suite fails', async () => {
  const id = { parameters: [{ name: 'id', in: 'path', required: true, example: 1 }] };
  const spec = {
    openapi: '3.0.0',
    components: {
      securitySchemes: { key: { type: 'apiKey', in: 'header', name: 'X-Key' } },
      schemas: { Loop: { required: ['next'], properties: { next: { $ref: '#/components/schemas/Loop' } } } },
    },
    paths: {
      '/loops': post({ $ref: '#/components/schemas/Loop' }),
      '/odd': post({ required: ['a'], properties: { a: { pattern: '^(x|y)+$' } } }),
      '/reports/{id}': { ...id, get: { responses: { 202: {} }, security: [{ key: [] }] }, delete: {} },
    },
  };
  const app = await serve(() => ({}));
  const { code, json } = await project({ 'spec.json': spec }).run([
    'generate',
    '--spec',
    'spec.json',
    '--base-url',
    app.url,
    '--secret',
    'api_key=k',
    '--json',
  ]);
  expect(json.not_covered.map(({ request }) => request)).toEqual(['POST /loops', 'POST /odd', 'DELETE /reports/{id}']);
  expect([code, json.secrets, json.violations, app.requests]).toMatchObject([
    1,
    ['api_key'],
    [{ rule: 'idempotency' }],
    [{ method: 'GET', url: '/reports/1' }],
  ]);
});

test('it follows "consumes", "maxItems" and a documented redirect, and lists a file and an unknown type', async () => {
  const sending = (parameter, more) => ({
    post: { parameters: [{ name: 'f', required: true, ...parameter }], responses: { 200: {} }, ...more },
  });
  const paths = {
    '/parts': sending({ in: 'formData', type: 'string', enum: ['x'] }, { consumes: ['multipart/form-data'] }),
    '/none': sending({ in: 'body', schema: { type: 'array', maxItems: 0 } }),
    '/old': { get: { responses: { 302: {} } } },
    '/file': sending({ in: 'formData', type: 'file' }),
    '/typo': sending({ in: 'body', schema: { type: 'Object' } }),
  };
  const work = project({ 'api.json': { swagger: '2.0', paths } });
  const { json } = await work.run(['generate', '--spec', 'api.json', '--json']);
  expect(json.files.map((file) => parse(work.read(file)).steps[0])).toMatchObject([
    { multipart: { f: 'x' } },
    { body: [] },
    { follow_redirects: false, assert: [{ expected: 302 }] },
  ]);
  expect(json.not_covered.slice(-2)).toEqual([
    { request: 'POST /file', reason: '"f" is a file' },
    { request: 'POST /typo', reason: expect.stringContaining('unknown type "Object"') },
  ]);
});

test('a path parameter that nothing creates is a variable to be given, and its item is only read', async () => {
  const made = { 201: { content: { 'application/json': { schema: { properties: { sid: {} } } } } } };
  const read = { get: { responses: { 200: {} } } };
  const under = '/Accounts/{AccountSid}';
  const paths = {
    '/Accounts.json': { post: { responses: made } },
    [`${under}/Notes.json`]: { ...read, post: { responses: made } },
    [`${under}/Notes/{NoteSid}.json`]: { ...read, post: { responses: { 200: {} } } },
    [`${under}/Notes/{NoteSid}/Readers.json`]: read,
    [`${under}/Bills.json`]: read,
    [`${under}/Bills/{Sid}.json`]: { ...read, post: {}, delete: {} },
  };
  const app = await serve(({ method, url }, res) => {
    res.writeHead(method === 'POST' && !url.includes('N1') ? 201 : 200).end('{"sid":"N1"}');
  });
  const work = project({ 'spec.json': { openapi: '3.0.0', paths } });
  expect((await work.run(['generate', '--spec', 'spec.json'])).stdout).toContain(`--var AccountSid=…  for ${under}\n`);
  const given = ['--var', 'AccountSid=A1', '--var', 'BillSid=B1'];
  const { json } = await work.run([
    'generate',
    '--spec',
    'spec.json',
    '--force',
    '--base-url',
    app.url,
    ...given,
    '--json',
  ]);
  expect(json).toMatchObject({ ok: true, variables: [{ name: 'AccountSid' }, { name: 'BillSid' }] });
  expect([...new Set(app.requests.map(({ method, url }) => `${method} ${url}`))].sort()).toEqual([
    'GET /Accounts/A1/Bills.json',
    'GET /Accounts/A1/Bills/B1.json',
    'GET /Accounts/A1/Notes.json',
    'GET /Accounts/A1/Notes/N1.json',
    'GET /Accounts/A1/Notes/N1/Readers.json',
    'POST /Accounts.json',
    'POST /Accounts/A1/Notes.json',
    'POST /Accounts/A1/Notes/N1.json',
  ]);
});

test.each([
  ['Your key', '{{api_key}}'],
  ['Write Bearer before the token', 'Bearer {{login_token}}'],
])('a key in Authorization that is described as %j is sent as %j', async (description, value) => {
  const login = { properties: { password: { type: 'string' } } };
  const token = { 200: { content: { 'application/json': { schema: { properties: { token: {} } } } } } };
  const spec = {
    openapi: '3.0.0',
    components: { securitySchemes: { key: { type: 'apiKey', in: 'header', name: 'Authorization', description } } },
    paths: {
      '/users': post(login),
      '/login': post(login, { responses: token }),
      '/shelves': { get: { security: [{ key: [] }], responses: { 200: {} } } },
    },
  };
  const work = project({ 'spec.json': spec });
  await work.run(['generate', '--spec', 'spec.json']);
  expect(parse(work.read('reprise/tests/shelves.yaml')).steps.at(-1).headers).toEqual({ Authorization: value });
});
