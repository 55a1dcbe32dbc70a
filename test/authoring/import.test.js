import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { cleanEnv, project } from '../support/cli.js';
import { serve } from '../support/server.js';
import { usersApp } from '../support/users-app.js';

test('curl commands send what curl sends, with credentials as secrets and the rest listed', async () => {
  const app = await serve(() => ({}));
  const script = `# a comment
curl -sS -X PUT '${app.url}/a?x=1&x=2&api_key=hush-query' \\
  -H 'Content-Type: application/json' -H "Authorization: Bearer hush-token" --data-raw $'{"it\\'s":"{{x}}\\\\n","n":9007199254740993}'
curl -G ${app.url}/b --data-urlencode 'q=a b&c' -u ada:hush-pass; curl ${app.url}/c -d a=1 -d b=%2B --retry 2
echo done
`;
  const work = project({ 'calls.sh': script });
  await promisify(execFile)('bash', ['calls.sh'], { cwd: work.dir, env: cleanEnv() });
  const { json } = await work.run(['import', 'curl', 'calls.sh', '--json']);
  expect(json).toMatchObject({ base_url: app.url, secrets: ['api_key', 'token', 'password'] });
  expect(json.not_imported).toEqual([
    { request: 'line 4', reason: 'the option --retry is not carried over' },
    { request: 'line 5', reason: 'it is no curl command' },
  ]);
  expect(work.everything('reprise')).not.toContain('hush');

  const secrets = ['api_key=hush-query', 'token=hush-token', 'password=hush-pass'].flatMap((secret) => [
    '--secret',
    secret,
  ]);
  expect((await work.run(['test-suite', '--base-url', app.url, ...secrets])).code).toBe(0);
  const seen = app.requests.map(({ method, url, body, headers }) => [
    method,
    url.replace('+', '%20'),
    body,
    headers.authorization,
    headers['content-type'],
  ]);
  expect(seen.slice(3)).toEqual(seen.slice(0, 3));
  expect((await work.run(['import', 'curl', 'calls.sh'])).code).toBe(1);
});

test('from a HAR, ids and tokens become extracts, and calls of one shape are kept once', async () => {
  const entry = (method, path, body, status, answer, headers = {}, mimeType = 'application/json') => ({
    request: {
      method,
      url: new URL(path, 'http://localhost:1').href,
      headers: Object.entries({ ':path': path, ...headers }).map(([name, value]) => ({ name, value })),
      postData: body && { mimeType, text: JSON.stringify(body) },
    },
    response: { status, headers: [], content: { mimeType, encoding: 'base64', text: btoa(JSON.stringify(answer)) } },
  });
  const auth = { Authorization: 'Bearer hush-token-1' };
  const entries = [
    entry('GET', '/logo.png', undefined, 200, '', {}, 'image/png'),
    entry('POST', '/users', { email: 'a@b.c', password: 'hush-password', token: '' }, 201, {
      id: 7,
      access_token: 'hush-token-1',
    }),
    entry('GET', '/users/7', undefined, 200, { id: 7 }, auth),
    entry('GET', '/users/7', undefined, 200, { id: 7 }, auth),
    entry('GET', 'http://elsewhere.invalid/t?key=hush-1', undefined, 200, {}),
    entry('GET', '/count?page=7&userId=7', undefined, 200, {}),
    entry('DELETE', '/users/7', undefined, 200, {}, auth),
    entry('GET', '/users/7', undefined, 404, {}, auth),
  ];
  const work = project({ 'session.har': { log: { entries } } });
  const { json, stdout } = await work.run(['import', 'har', 'session.har', '--json']);
  expect(json.not_imported.map(({ reason }) => reason)).toEqual([
    'it is a static file',
    'an earlier call has the same shape',
    'it goes to another host',
  ]);
  expect(work.everything('reprise') + stdout).not.toContain('hush');
  expect(parse(work.read(json.files[0])).steps).toMatchObject([
    { body: { password: '{{password}}' }, extract: { user_id: '$.id', access_token: '$.access_token' } },
    { url: '/users/{{user_id}}', headers: { Authorization: 'Bearer {{access_token}}' } },
    { query: { page: '7', userId: '{{user_id}}' } },
    { method: 'DELETE' },
    { assert: [{ expected: 404 }] },
  ]);

  work.write('session.har', work.read('session.har').replaceAll('Authorization', 'X-Other').replaceAll('Bearer ', 'B'));
  await work.run(['import', 'har', 'session.har', '--force']);
  const app = await usersApp();
  expect((await work.run(['test-suite', '--base-url', app.url, '--secret', 'password=x1y2z3'])).code).toBe(0);
});

test.each([
  ['postman', '{"requests": []}', 'is not a Postman collection of version 2.0 or 2.1'],
  ['har', '{\n"log": [1,,]}', 'in.txt:2'],
  ['curl', "curl\n'open", 'in.txt:2: a quote is not closed'],
  ['curl', '', 'holds no request'],
  ['har', `${'['.repeat(201)}${']'.repeat(201)}`, 'limit of 200 levels. Remove'],
])('import %s refuses %j', async (kind, text, words) => {
  expect(await project({ 'in.txt': text }).run(['import', kind, 'in.txt'])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining(words),
  });
});

test('credentials in a body that is neither JSON nor a tidy form become secrets too', async () => {
  const work = project({
    'calls.sh': `curl localhost:1 -d 'scope&passwd=hush-1'
curl localhost:1 -H 'Content-Type: text/xml' -d '<a><s:Password Type="text">hush-2</s:Password></a>'`,
  });
  const { json } = await work.run(['import', 'curl', 'calls.sh', '--json']);
  expect(parse(work.read(json.files[0])).steps.map(({ body }) => body)).toEqual([
    'scope&passwd={{passwd}}',
    '<a><s:Password Type="text">{{password}}</s:Password></a>',
  ]);
});

test("a folder that cannot be written is named, and so are Keploy's suites when they would stop running", async () => {
  const work = project({ 'calls.sh': 'curl localhost:1', 'keploy/tests/a.yaml': '- url: /' });
  const into = (dir) => work.run(['import', 'curl', 'calls.sh', '--dir', dir]);
  expect(await into('calls.sh/x')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('cannot write calls.sh/x'),
  });
  expect(await into('reprise/tests')).toMatchObject({
    code: 0,
    stderr: expect.stringContaining('the suites in keploy/tests run only when'),
  });
});

test('the line to run names the folder that was written', async () => {
  const work = project({ 'calls.sh': 'curl http://localhost:8080/a' });
  const { stdout } = await work.run(['import', 'curl', 'calls.sh', '--dir', 'my suites']);
  expect(stdout).toContain("Run: reprise test-suite 'my suites' --base-url http://localhost:8080");
});

test('a method is tidied, and one that no step can have is listed', async () => {
  const methods = [' post ', 'GET /a', '{{verb}}'];
  const url = 'http://localhost:1/a';
  const work = project({
    curl: methods.map((method) => `curl -X '${method}' ${url}`).join('\n'),
    har: { log: { entries: methods.map((method) => ({ request: { method, url }, response: { status: 200 } })) } },
    postman: { item: methods.map((method) => ({ name: 'POST /a', request: { method, url } })) },
  });
  for (const kind of ['curl', 'har', 'postman']) {
    const { json } = await work.run(['import', kind, kind, '--json']);
    expect(parse(work.read(json.files[0])).steps, kind).toMatchObject([{ name: 'POST /a', method: 'POST' }]);
    expect(json.not_imported, kind).toMatchObject(Array(2).fill({ reason: expect.stringContaining('its method') }));
  }
});

test("a curl command keeps its method without its file, and an option's value is not its URL", async () => {
  const options = ['-d @body.json', '-T body.json', '-G -d a=1', '--retry-delay 2', '--tlspassword hush-1'];
  const work = project({ 'calls.sh': options.map((option) => `curl ${option} http://localhost:1/a`).join('\n') });
  const { json, stdout } = await work.run(['import', 'curl', 'calls.sh', '--json']);
  expect(parse(work.read(json.files[0])).steps.map(({ method, url }) => `${method} ${url}`)).toEqual(
    ['POST', 'PUT', 'GET', 'GET', 'GET'].map((method) => `${method} /a`),
  );
  expect(work.everything('reprise') + stdout).not.toContain('hush');
});

test("a login in a Postman variable's URL becomes a secret, whichever origin it is for", async () => {
  const variable = [
    { key: 'main', value: 'http://ada:hush-1@localhost:1' },
    { key: 'other', value: 'http://bob:hush-2@localhost:2' },
  ];
  const item = ['{{main}}/a', '{{main}}/b', '{{other}}/c'].map((request) => ({ name: 'call', request }));
  const work = project({ 'c.json': { variable, item } });
  const { json, stdout } = await work.run(['import', 'postman', 'c.json', '--json']);
  expect(work.everything('reprise') + stdout).not.toContain('hush');
  expect(json).toMatchObject({ base_url: 'http://localhost:1', secrets: ['basic_auth', 'basic_auth_2'] });
  expect(parse(work.read(json.files[0])).steps).toMatchObject([
    { url: '/a', headers: { Authorization: 'Basic {{basic_auth}}' } },
    { url: '/b' },
    { url: 'http://localhost:2/c', headers: { Authorization: 'Basic {{basic_auth_2}}' } },
  ]);
});
