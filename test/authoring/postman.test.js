import newman from 'newman';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { parse } from 'yaml';
import { startJsonServer } from '../support/apps.js';
import { project } from '../support/cli.js';
import { serve } from '../support/server.js';

let app;
beforeAll(async () => {
  app = await startJsonServer();
});
afterAll(() => app?.stop());

const INFO = { name: 'Library', schema: 'https://schema.getpostman.com/json/collection/v2.1.0/collection.json' };
const script = (listen, code) => ({ listen, script: { exec: code.split('\n') } });
const item = (name, request, code, more) => ({ name, request, event: [script('test', code), ...(more ?? [])] });
const runNewman = (collection, environment) =>
  new Promise((resolve, reject) =>
    newman.run({ collection, environment }, (error, { run }) => (error ? reject(error) : resolve(run))),
  );

async function imported(collection, environment, url, ...flags) {
  const work = project({ 'c.json': collection, 'e.json': environment });
  const { json } = await work.run(['import', 'postman', 'c.json', '--environment', 'e.json', '--json']);
  return { work, result: json, report: (await work.run(['test-suite', '--base-url', url, '--json', ...flags])).json };
}

test('a collection that Newman passes, passes', async () => {
  const body = {
    mode: 'raw',
    raw: '{"title": "{{title}}", "n": {{the count}}, "ref": "{{$guid}}"}',
    options: { raw: { language: 'json' } },
  };
  const one = {
    raw: '{{host}}/todos/:id',
    host: ['{{host}}'],
    path: ['todos', ':id'],
    variable: [{ key: 'id', value: '{{todoId}}' }],
    query: [{ key: 'x', value: '1', disabled: true }],
  };
  const create = item(
    'create',
    { method: 'POST', url: '{{host}}/todos', body },
    `const todo = pm.response.json();
    pm.test('made', () => { pm.response.to.have.status(201); pm.expect(todo.title).to.eql(pm.variables.get('title')) });
    pm.environment.set('todoId', todo.id); console.log(todo)`,
    [script('prerequest', "pm.variables.set('title', 'todo-' + Date.now())")],
  );
  const check = [
    item(
      'read',
      { url: one },
      "pm.test('same', function () { pm.expect(pm.response.json().id).to.equal(pm.environment.get('todoId')) })",
    ),
    item(
      'form',
      { method: 'PATCH', url: one, body: { mode: 'urlencoded', urlencoded: [{ key: 'note', value: 'a&b' }] } },
      'var data = JSON.parse(responseBody); tests["note"] = data.note === "a&b";',
    ),
    item('delete', { method: 'DELETE', url: one }, 'pm.response.to.be.success'),
  ];
  const collection = {
    info: INFO,
    variable: [{ key: 'the count', value: '2' }],
    event: [script('test', "pm.response.to.have.header('Content-Type')")],
    item: [
      { name: 'make', item: [create] },
      { name: 'check', item: check },
    ],
  };
  const environment = { values: [{ key: 'host', value: app.url, enabled: true }] };
  expect((await runNewman(collection, environment)).failures).toEqual([]);
  const { result, report } = await imported(collection, environment, app.url);
  expect([result.not_imported, result.base_url, report.per_suite]).toMatchObject([
    [],
    app.url,
    [{ verdict: 'passed', passed_steps: 4 }],
  ]);
});

test('each usual line passes and fails where Newman does', async () => {
  const pairs = [
    ['pm.response.to.have.status(200)', '200', '201'],
    ['pm.response.to.have.status("OK")', 'OK', 'Created'],
    ['pm.response.to.be.ok', 'ok', 'notFound'],
    ['pm.response.to.not.be.serverError', 'serverError', 'success'],
    ['pm.expect(pm.response.code).to.be.oneOf([200, 204])', '200', '202'],
    ['pm.expect(j.year).to.eql(1974)', '1974', '"1974"'],
    ['pm.expect(j.year).to.not.equal(-1)', '-1', '1974'],
    ['pm.expect(j.tags).to.deep.equal(["novel", "utopia"])', '"novel", ', ''],
    ['pm.expect(j["tags"][1]).to.equal(`utopia`)', '[1]', '[0]'],
    ['pm.expect(j.tags).to.eql(["novel", "utopia"])', 'eql', 'equal'],
    ['pm.expect(j).to.have.deep.property("tags", ["novel", "utopia"])', 'deep.', ''],
    ['pm.expect(pm.response.code).to.eql(200)', '200', '"200"'],
    ['pm.expect(j.year).to.be.a("number")', 'number', 'integer'],
    ['pm.expect(j.title).to.have.length.above(3)', '3', '300'],
    ['pm.expect(j.lent).to.be.false', 'false', 'true'],
    ['pm.expect(j).to.have.property("id", 1)', '1)', '2)'],
    ['pm.expect(j).to.have.property("tags").that.is.an("array")', 'array', 'object'],
    ['pm.expect(j).to.not.have.property("secret")', 'secret', 'title'],
    ['pm.expect(j.tags).to.have.lengthOf(2)', '2', '3'],
    ['pm.expect(j.tags.length).to.be.above(1)', '1', '2'],
    ['pm.expect(j.tags).to.include("novel")', 'novel', 'nov'],
    ['pm.expect(j.title).to.match(/^the/i)', '/i', '/'],
    ['pm.expect(j.title).to.exist', 'title', 'nope'],
    ['pm.expect(j.nope).to.be.undefined', 'nope', 'id'],
    ['pm.expect(j.tags).to.have.length.above(1)', '1', '2'],
    ['pm.expect(j.tags).to.have.lengthOf(2)', 'j.tags).to.have.lengthOf(2', 'j).to.have.lengthOf(6'],
    ['pm.expect(j).to.include({id: 1})', '1', '"1"'],
    ['pm.expect(j).to.not.include({id: 2})', '2', '1'],
    ['pm.expect(j).to.deep.include({tags: ["novel", "utopia"]})', ', "utopia"', ''],
    ['pm.expect(j.tags.nope).to.be.undefined', 'tags', 'gone'],
    ['pm.expect(j.tags.nope).to.not.exist', 'tags', 'gone'],
    ['pm.expect(j.tags).to.not.have.property("a")', 'tags', 'gone'],
    ['pm.expect(j.tags).to.not.include("a")', 'tags', 'gone'],
    ['pm.expect(j.year).to.not.be.below(3)', 'year', 'gone'],
    ['pm.expect(j.tags[0]).to.have.string("novel")', '[0]', ''],
    ['pm.response.to.have.jsonBody("tags[0]", "novel")', '0', '1'],
    ['pm.expect(j.tags).to.not.be.empty', 'not.', ''],
    ['pm.expect(pm.response.text()).to.include("Dispossessed")', 'Dis', 'Re'],
    ['pm.expect(pm.response.headers.get("content-type")).to.include("json")', 'json', 'xml'],
  ];
  const lines = pairs.flatMap(([line, right, wrong]) => [line, line.replace(right, wrong)]);
  const collection = {
    info: INFO,
    item: lines.map((line) =>
      item(line, `${app.url}/books/1`, `let j = pm.response.json(); pm.test("t", () => ${line})`),
    ),
  };
  const failedInNewman = (await runNewman(collection)).failures.map(({ source }) => source.name);
  expect(failedInNewman).toEqual(lines.filter((_line, index) => index % 2));
  const { result, report } = await imported(collection, { values: [] }, app.url);
  expect([result.not_imported, report.failed_steps.map(({ step_name }) => step_name)]).toEqual([[], failedInNewman]);
});

test('auth and bodies are sent as Newman sends them, credentials stay out, and the rest is listed by request', async () => {
  const echo = await serve(() => ({}));
  const at = (name, more, code = '') => item(name, { method: 'POST', url: `${echo.url}/${name}`, ...more }, code);
  const items = [
    at('inherits', { body: { mode: 'graphql', graphql: { query: '{ a }', variables: '{"b":1}' } } }),
    at('basic', {
      auth: { type: 'basic', basic: { username: 'ada', password: 'hush-pass' } },
      body: { mode: 'raw', raw: 'plain <<text>>' },
    }),
    at('key', {
      auth: {
        type: 'apikey',
        apikey: [
          { key: 'key', value: 'k' },
          { key: 'value', value: 'hush-key' },
          { key: 'in', value: 'query' },
        ],
      },
    }),
    at(
      'odd',
      { auth: { type: 'noauth' } },
      'postman.setNextRequest(null);\npm.test("b", () => { pm.expect(_.size([])).to.eql(0) })',
    ),
  ];
  const collection = {
    info: INFO,
    auth: { type: 'bearer', bearer: [{ key: 'token', value: '{{pass}}' }] },
    item: items,
  };
  const environment = { values: [{ key: 'pass', value: 'hush-token' }] };
  await runNewman(collection, environment);
  const secrets = ['pass=hush-token', 'password=hush-pass', 'api_key=hush-key'].flatMap((secret) => [
    '--secret',
    secret,
  ]);
  const { work, result } = await imported(collection, environment, echo.url, ...secrets);
  const seen = echo.requests.map(({ url, body, headers }) => [
    url,
    body.replace(/(?<=[:,]) /g, ''),
    headers.authorization,
    headers['content-type'],
  ]);
  expect(seen.slice(4)).toEqual(seen.slice(0, 4));
  expect(work.everything('reprise')).not.toContain('hush');
  expect(result.not_imported).toEqual([
    { request: 'odd', reason: expect.stringContaining('setNextRequest') },
    { request: 'odd', reason: expect.stringContaining('pm.expect(_.size') },
  ]);
});

const importOnly = async (collection) => {
  const work = project({ 'c.json': { info: INFO, ...collection } });
  const { json, stdout } = await work.run(['import', 'postman', 'c.json', '--json']);
  return { ...json, everything: work.everything('reprise') + stdout, suite: parse(work.read(json.files[0])) };
};

test('a line that would mean something else here is listed, and becomes no assertion', async () => {
  const lines = [
    'pm.expect(j.id === 1)',
    'pm.expect(j).to.have.nested.property("a.b")',
    'pm.test("t", () => { const j = other(); pm.expect(j.id).to.eql(1) })',
    'pm.variables.set("z", 1); pm.variables.set("z", 2)',
  ];
  const items = lines.map((line) => item(line, 'http://localhost:1/', `let j = pm.response.json(); ${line}`));
  const { not_imported, suite } = await importOnly({ item: [...items, { name: 'no URL', request: {} }] });
  expect([...new Set(not_imported.map(({ request }) => request))]).toEqual([...lines, 'no URL']);
  expect(suite.steps.map((step) => step.assert)).toEqual(lines.map(() => undefined));
});

test("a test's own names end with it, and what it sets does not reach its own request", async () => {
  const code = `const j = pm.response.json(); pm.test("t", () => { const j = pm.response.json().inner; pm.expect(j.id).to.eql(2) });
    pm.expect(j.id).to.eql(1); pm.variables.set("page", 2)`;
  const { suite, not_imported } = await importOnly({
    variable: [{ key: 'page', value: '1' }],
    item: [item('a', 'http://localhost:1/{{page}}', code)],
  });
  expect(suite).toMatchObject({
    variables: { page: '1' },
    steps: [{ assert: [{ key: '$.inner.id' }, { key: '$.id' }] }],
  });
  expect(not_imported).toEqual([{ request: 'a', reason: 'setting {{page}} anew at this request' }]);
});

test('credentials in bodies, URLs, cookies, variables and scripts are written nowhere', async () => {
  const post = (more, code = '') => item('a', { method: 'POST', url: 'http://localhost:1/', ...more }, code);
  const field = [{ key: 'password', value: 'hush-1' }];
  const { everything, secrets, suite } = await importOnly({
    variable: Object.entries({ pw: 'hush-2', inner: 'hush-3', outer: 'Bearer {{inner}}', q: 'hush-4' }).map(
      ([key, value]) => ({ key, value }),
    ),
    item: [
      post({ body: { mode: 'raw', raw: '{"name": "ada", "password": "hush-1", "old_password": "{{pw}}"}' } }),
      post({ body: { mode: 'urlencoded', urlencoded: field } }),
      post({ body: { mode: 'formdata', formdata: field } }),
      post({ url: 'http://ada:hush-5@localhost:1/?api_key={{q}}' }),
      post({
        header: [
          { key: 'Authorization', value: '{{outer}}' },
          { key: 'Cookie', value: 'sid=hush-6; a={{q}}' },
        ],
      }),
      post({}, 'pm.request.headers.add({key: "X-Api-Key", value: "hush-7"})'),
    ],
  });
  expect(everything).not.toContain('hush');
  expect(secrets.sort()).toEqual(['basic_auth', 'inner', 'password', 'pw', 'q', 'sid']);
  expect(suite.steps[0].body).toBe('{"name": "ada", "password": "{{password}}", "old_password": "{{pw}}"}');
});

test("a GET's body is sent only where Newman sends it, and JSON without its comments", async () => {
  const echo = await serve(() => ({}));
  const body = { mode: 'raw', raw: '["a//b"/* c */]// d', options: { raw: { language: 'json' } } };
  const get = { name: 'get', request: { url: echo.url, body } };
  const collection = { info: INFO, item: [get, { ...get, protocolProfileBehavior: { disableBodyPruning: true } }] };
  await runNewman(collection);
  await imported(collection, { values: [] }, echo.url);
  expect(echo.requests.map(({ body }) => body)).toEqual(['', '["a//b"]', '', '["a//b"]']);
});
