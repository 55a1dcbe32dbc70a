import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import newman from 'newman';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { cleanEnv, project } from '../support/cli.js';
import { serve } from '../support/server.js';

const script = (listen, code) => ({ listen, script: { exec: [code] } });
const settings = (type, fields) => ({ type, [type]: Object.entries(fields).map(([key, value]) => ({ key, value })) });
const secretFlags = (secrets) => Object.entries(secrets).flatMap(([name, value]) => ['--secret', `${name}=${value}`]);
const runNewman = (options) =>
  new Promise((resolve, reject) =>
    newman.run(options, (error, summary) => (error ? reject(error) : resolve(summary.run))),
  );

test.each([
  ['people.csv', 'name,age,status\nAda,36,200\n"Lee, Bo",41,200\nCy,1,200\n', 'name', 'people.csv'],
  ['people.csv', 'first name,age,status\nAda,36,200\n"Lee, Bo",41,200\nCy,1,200\n', 'first name', 'people.json'],
  [
    'people.json',
    [36, 41, 1].map((age, index) => ({ name: ['Ada', 'Lee, Bo', 'Cy'][index], age, status: 200 })),
    'name',
    'people.json',
  ],
])('each row of %s is a run that passes and fails as in Newman (%#)', async (file, rows, column, copy) => {
  const ages = { Ada: 36, 'Lee, Bo': 41, Cy: 2 };
  const app = await serve(({ body }) => ({ name: body, age: ages[body] }));
  const code = `const j = pm.response.json(); tests.name = j.name === data["${column}"];
    pm.test("age", () => { pm.response.to.have.status(data.status); pm.expect(j.age).to.eql(pm.iterationData.get("age")) });
    if (j.name) tests.next = j.age + 1 === data.age + 1`;
  const request = { method: 'POST', url: app.url, body: { mode: 'raw', raw: `{{${column}}}` } };
  const collection = {
    variable: [{ key: 'age', value: '0' }],
    item: [{ name: 'a', request, event: [script('test', code)] }],
  };
  const work = project({ 'c.json': collection, [file]: rows });
  const { failures } = await runNewman({ collection, iterationData: `${work.dir}/${file}` });
  expect(failures.map(({ cursor }) => cursor.iteration)).toEqual([2, 2]);

  const { json } = await work.run(['import', 'postman', 'c.json', '--data', file, '--json']);
  expect(json).toMatchObject({ not_imported: [], copied: [`reprise/tests/_files/${copy}`] });
  const report = (await work.run(['test-suite', '--base-url', app.url, '--json'])).json;
  expect(report.per_suite.map(({ verdict }) => verdict)).toEqual(['passed', 'passed', 'failed']);
});

test("Postman's client credentials, AWS signature, file body, cookie and wait work after the import", async () => {
  const app = await serve(({ url }, res) => {
    res.setHeader('set-cookie', 'visit=v1');
    return url === '/token' ? { access_token: 'fresh', token_type: 'Bearer' } : { link: '/go?code=c1' };
  });
  const oauth2 = { grant_type: 'client_credentials', accessTokenUrl: '{{host}}/token', accessToken: 'hush-old' };
  const client = { clientId: 'shop', clientSecret: 'hush-client', scope: 'read', client_authentication: 'body' };
  const aws = { accessKey: 'hush-id', secretKey: 'hush-key', region: 'eu-west-1', service: 'sqs' };
  const sets = `pm.globals.set("visit", pm.cookies.get("visit")); pm.globals.set("code", responseBody.match(/code=(\\w+)/)[1])`;
  const item = [
    {
      name: 'token',
      request: { url: '{{host}}/a', auth: settings('oauth2', { ...oauth2, ...client }) },
      event: [script('test', sets), script('prerequest', 'setTimeout(function () {}, 20)')],
    },
    {
      name: 'signed',
      request: {
        method: 'PUT',
        url: '{{host}}/{{visit}}/{{code}}',
        header: [{ key: 'Authorization', value: '' }],
        auth: settings('awsv4', aws),
        body: { mode: 'file', file: { src: 'note.txt' } },
      },
    },
    { name: 'never', request: '{{host}}/never', event: [script('prerequest', 'pm.execution.skipRequest()')] },
  ];
  const work = project({
    'in/c.json': { variable: [{ key: 'host', value: app.url }], item },
    'in/note.txt': '{{as is}}\n',
  });
  const { json } = await work.run(['import', 'postman', 'in/c.json', '--json']);
  const secrets = { client_secret: 'hush-client', aws_access_key_id: 'hush-id', aws_secret_access_key: 'hush-key' };
  expect(json).toMatchObject({ not_imported: [], secrets: Object.keys(secrets) });
  expect(work.everything('reprise')).not.toContain('hush');
  expect(parse(work.read(json.files[0])).steps[0].delay).toBe(0.02);

  expect((await work.run(['test-suite', '--base-url', app.url, ...secretFlags(secrets)])).code).toBe(0);
  expect(app.requests).toMatchObject([
    { url: '/token', body: expect.stringContaining('client_secret=hush-client') },
    { url: '/a', headers: { authorization: 'Bearer fresh' } },
    {
      url: '/v1/c1',
      body: '{{as is}}\n',
      headers: { authorization: expect.stringMatching(/Credential=hush-id\/\d+\/eu-west-1\/sqs\//) },
    },
  ]);
});

test("curl's files, logins and signatures are sent as curl sends them", async () => {
  const app = await serve(() => ({}));
  const options = [
    '--data-binary @lines.txt',
    '-d @lines.txt -u hush-api-key:',
    '--json @lines.txt',
    '-T lines.txt -H "Content-Type: text/x-lines"',
    '--aws-sigv4 aws:amz:eu-west-1:sqs -u hush-id:hush-key',
  ];
  const work = project({
    'calls.sh': options.map((one) => `curl -s ${one} ${app.url}/in/`).join('\n'),
    'lines.txt': 'a\nb\n',
  });
  await promisify(execFile)('bash', ['calls.sh'], { cwd: work.dir, env: cleanEnv() });
  const { json } = await work.run(['import', 'curl', 'calls.sh', '--json']);
  const secrets = { username: 'hush-api-key', aws_access_key_id: 'hush-id', aws_secret_access_key: 'hush-key' };
  expect(json).toMatchObject({ not_imported: [], secrets: Object.keys(secrets) });
  expect(work.everything('reprise')).not.toContain('hush');

  expect((await work.run(['test-suite', '--base-url', app.url, ...secretFlags(secrets)])).code).toBe(0);
  const seen = app.requests.map(({ method, url, body, headers }) => [
    `${method} ${url}`,
    body,
    headers['content-type'],
    headers.authorization?.replace(/\/\d{8}\/|,.*/g, ' '),
  ]);
  expect(seen.slice(options.length)).toEqual(seen.slice(0, options.length));
});

test('a signature in a HAR is made anew, by an auth that all steps share', async () => {
  const headers = Object.entries({
    Authorization: 'AWS4-HMAC-SHA256 Credential=hush-id/20240101/us-east-2/s3/aws4_request, Signature=00',
    'X-Amz-Date': '20240101T000000Z',
    'X-Amz-Security-Token': 'hush-session',
  }).map(([name, value]) => ({ name, value }));
  const entries = ['a', 'b'].map((path) => ({
    request: { url: `http://localhost:1/${path}`, headers },
    response: { status: 200 },
  }));
  const work = project({ 'in.har': { log: { entries } } });
  const { json } = await work.run(['import', 'har', 'in.har', '--json']);
  const { auth, steps } = parse(work.read(json.files[0]));
  expect(auth.aws_sigv4).toMatchObject({ session_token: '{{aws_session_token}}', region: 'us-east-2', service: 's3' });
  expect(steps.map((step) => step.headers ?? step.auth)).toEqual([undefined, undefined]);
});

test('a body from outside the working directory is not copied, and no copy is replaced unasked', async () => {
  const outside = project({ 'private.txt': 'hush' });
  const calls = [`${outside.dir}/private.txt`, 'own.txt'].map((file) => `curl -T ${file} localhost:1/a`);
  const work = project({ 'calls.sh': calls.join('\n'), 'own.txt': 'new', 'reprise/tests/_files/own.txt': 'mine' });
  expect((await work.run(['import', 'curl', 'calls.sh'])).code).toBe(1);
  expect(work.read('reprise/tests/_files/own.txt')).toBe('mine');
  expect((await work.run(['import', 'curl', 'calls.sh', '--force', '--json'])).json).toMatchObject({
    copied: ['reprise/tests/_files/own.txt'],
    not_imported: [{ request: 'line 1', reason: expect.stringContaining('copy it to _files/private.txt') }],
  });
});
