import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { toRequest } from '../../../src/sandbox/protocols/http/request.ts';
import { Credentials } from '../../../src/sandbox/recording/credentials.ts';
import { readEnvFiles } from '../../../src/sandbox/recording/env-files.ts';
import { warnOfCredentials } from '../../../src/sandbox/recording/left-credentials.ts';
import { Secrets } from '../../../src/system/secrets.ts';
import { project } from '../../support/cli.js';

const [KEY, OTHER] = ['q7Lm2Xv9Tb4Kd8Rw1Zc6', 'h3Np8Yc5Vd1Jf6Sx9Wa2'];
const BCRYPT = '$2b$10$N9qo8uLOickgx2ZMRZoMyeIjZAgcfl7p92ldGxad68LJZdL17lhWy';
const AWS_ID = ['AKIA', 'IOSFODNN7EXAMPLE'].join('');

function credentialsOf(env = {}, envFiles = []) {
  const sources = { variables: new Map(), env, envFiles, isWrittenOut: (value) => value === 'in-the-suite-1' };
  return new Credentials(new Secrets(), { ...sources, warn: () => {} });
}

const http = (body, answer = '', headers = {}) => ({
  protocol: 'http',
  request: { method: 'POST', url: 'http://service.test/', type: 'text/plain', body },
  response: { status: 200, headers, body: answer },
});
const select = (row) => ({
  protocol: 'postgres',
  request: { sql: 'SELECT * FROM users' },
  response: { columns: Object.keys(row).map((name) => ({ name, type: 'text' })), rows: [Object.values(row)] },
});
const draftOf = (call, body = '') => ({
  suite: 'shop',
  structure_hash: 'ab12',
  fresh: [],
  start: [],
  steps: [{ name: 'order', fresh: [], calls: [call], response: { status: 200, headers: {}, body } }],
  shared: [],
});

test.each([
  ['API_TOKENS', `${OTHER},#`],
  ['API_TOKENS', '#'],
  ['API_KEYS', '["first-key-1", "#"]'],
  ['API_TOKENS', 'ci:first-key-1 bot:#'],
  ['SIGNING_SECRET', 'first-key-1,#'],
  ['STRIPE_KEY_LIVE', '#'],
  ['AWS_ACCESS_KEY_ID', '#'],
  ['SLACK_WEBHOOK_URL', 'https://chat.test/#'],
  ['ALERT_URL', 'https://chat.test/api?code=#'],
  ['SENTRY_DSN', 'https://#@o1.ingest.test/42'],
  ['REDIS_URLS', 'redis://:first-key-1@a:1,redis://:#@b:2'],
  ['DB_DSN', 'app:#@tcp(db:3306)/shop'],
  ['DB_DSN', "host=db password='#' user=app"],
  ['STORAGE', 'AccountName=shop;AccountKey=#;Suffix=test'],
  ['GOOGLE_CREDENTIALS', '{"type": "service", "private_key": "#"}'],
])('the key in %s=%s is hidden, and takes a dummy in replay', (name, shape) => {
  const hidden = credentialsOf({ [name]: shape.replace('#', KEY) }).hide(draftOf(http(`sent ${KEY}.`)));
  expect(JSON.stringify(hidden)).not.toContain(KEY);
  expect(credentialsOf({ [name]: shape.replace('#', 'dummy') }).restore(hidden)).toEqual(draftOf(http('sent dummy.')));
});

test("a webhook's path is replaced as a whole, and its key also where it stands alone", () => {
  const url = (team, key) => `https://chat.test/services/${team}/${key}`;
  const credentials = credentialsOf({ SLACK_WEBHOOK_URL: url('T01', KEY) });
  const hidden = credentials.hide(draftOf(http(url('T01', KEY)), KEY));
  expect(credentialsOf({ SLACK_WEBHOOK_URL: url('T02', OTHER) }).restore(hidden)).toEqual(
    draftOf(http(url('T02', OTHER)), OTHER),
  );
});

test.each([
  ['MAX_TOKENS', '10000000'],
  ['SORT_KEYS', 'created_at,updated_at'],
  ['TOKEN_ISSUER', 'shop.example.test'],
  ['TLS_KEY', './certs/key.pem'],
  ['WEBHOOK_URL', 'https://shop.test/webhooks/order-created'],
  ['GIT_SHA', '9f86d081884c7d659a2feaa0c55ad015'],
])('%s=%s is no credential', (name, value) => {
  expect(credentialsOf({ [name]: value }).hide(draftOf(http(value)))).toEqual(draftOf(http(value)));
});

test('the .env files are read as dotenv reads them, and each value is known by its file', async () => {
  const work = project({
    '.env': `export A_KEY="${KEY}" # old\nPART=${OTHER}\nB_KEY=b-\${PART}`,
    '.env.local': 'A_KEY=local-key-1',
    '.env.example': 'C_KEY=change-me-1',
    'config/keys': 'D_KEY=named-key-1',
  });
  mkdirSync(join(work.dir, 'python.env'));
  const files = await readEnvFiles(work.dir, 'node --env-file=config/keys app.js', {});
  const hidden = credentialsOf({}, files).hide(draftOf(http(`${KEY} local-key-1 b-${OTHER} change-me-1 named-key-1`)));
  const env = { A_KEY: 'a', B_KEY: 'b', C_KEY: 'c', D_KEY: 'd' };
  expect(credentialsOf(env).restore(hidden)).toEqual(draftOf(http('a a b change-me-1 d')));
  expect(credentialsOf({}, files).restore(hidden).steps[0].calls[0].request.body).toContain(`${KEY} local-key-1`);
});

test.each([
  ['an XML element', http('', `<R><SecretAccessKey>\n${KEY}\n</SecretAccessKey></R>`)],
  ['an element with a namespace', http(`<wsse:Password Type="text">${KEY}</wsse:Password>`)],
  ['CDATA', http(`<Password><![CDATA[${KEY}]]></Password>`)],
  ['an escaped element', http(`<Password>a&amp;${KEY}</Password>`)],
  ['an attribute', http(`<login user="ada" password='${KEY}'/>`)],
  ['a setting', http('', `<add key="ApiKey" value="${KEY}"/>`)],
  ['a JSON answer', http('', `{"Credentials": {"AccessKeyId": "${KEY}"}}`)],
  ['a column', select({ id: '1', secret: KEY })],
  ['a plain password in a column', select({ smtp_password: KEY })],
  ['JSON in a cell', select({ settings: `{"webhook_secret": "${KEY}"}` })],
  ["MySQL's rows", { ...select({}), protocol: 'mysql', response: [select({ api_key: KEY }).response] }],
])('a credential in %s is hidden', (_place, call) => {
  expect(JSON.stringify(credentialsOf().hide(draftOf(call)))).not.toContain(KEY);
});

test("a credential in the answer to the app's background work is hidden", () => {
  const draft = { ...draftOf(http('')), background: [select({ secret: KEY })] };
  expect(JSON.stringify(credentialsOf().hide(draft))).not.toContain(KEY);
});

test('a password in XML is known as soon as it is sent, for the report of a miss', async () => {
  const told = [];
  const head = { line: 'POST / HTTP/1.1', headers: [['content-type', 'text/xml']] };
  const link = { destination: { host: 'service.test', port: 80 }, secret: (value) => told.push(value) };
  await toRequest(head, Buffer.from(`<Password>${KEY}</Password>`), link);
  expect(told).toEqual([KEY]);
});

test('an AWS access key id is hidden wherever it stands', () => {
  expect(credentialsOf().hide(draftOf(http(''), `/?c=${AWS_ID}%2F2026`)).steps[0].response.body).toBe(
    '/?c=__redacted_ab12_1__%2F2026',
  );
});

test.each([
  ['a hash', select({ password: BCRYPT, secret: BCRYPT })],
  ['a salted digest', select({ password: `salt1:${'9f86d081'.repeat(8)}` })],
  ['test data', select({ secret: 'in-the-suite-1' })],
  ['a cursor', http('', `<R><NextContinuationToken>${KEY}</NextContinuationToken><Key>${OTHER}</Key></R>`)],
  ['a token beside a page', http('', `{"items": [], "token": "${KEY}"}`)],
  ['an error', http('', '{"password": "is too short (8)"}')],
  ["a cookie's attributes", http('', '', { 'set-cookie': 'a=1;Path=/shop' })],
])('%s stays', (_what, call) => {
  expect(credentialsOf().hide(draftOf(call))).toEqual(draftOf(call));
});

test("a database's keys can be left in place for an app that computes with them, and no others", async () => {
  const credentials = credentialsOf({ API_KEY: OTHER });
  const draft = draftOf(select({ secret: KEY, api_key: OTHER }));
  const row = async () => credentials.hide(draft).steps[0].calls[0].response.rows[0];
  expect(await credentials.keepingStored(row)).toBeUndefined();
  expect(await row()).toEqual(['__redacted_ab12_1__', '__redacted_env_API_KEY__']);
  expect(await credentials.keepingStored(row)).toEqual([KEY, '__redacted_env_API_KEY__']);
  expect(await row()).not.toContain(KEY);
});

function warningsOf(draft) {
  const [credentials, warnings] = [credentialsOf(), []];
  warnOfCredentials(credentials.hide(draft), credentials, (message) => warnings.push(message));
  return warnings.flatMap((message) => message.split('\n').slice(1));
}

test('what is left is told by its place, without its value', () => {
  const call = select({ password: BCRYPT, secret: KEY, reset_token: OTHER });
  call.response.rows.push([BCRYPT.replace('N9', 'M8'), 'in-the-suite-1', null]);
  call.noise = { '$.values.url': 'redis://app:hunter-22@cache/{{digits 2}}' };
  expect(warningsOf(draftOf(call, JSON.stringify({ [KEY.toLowerCase()]: { password: 'hunter-33' } })))).toEqual([
    '  order › SELECT * FROM users: $.response.rows[*].password (a password hash)',
    '  order › SELECT * FROM users: $.response.rows[*].reset_token (a credential)',
    expect.stringMatching(/users: \$\.noise\[.\$\.values\.url.\] \(a credential\)$/),
    expect.stringMatching(/^ {2}order › the response: \$\.body\W+…\W+password \(a credential\)$/),
  ]);
});

test('placeholders, noise and cursors get no warning', () => {
  const call = { ...select({ secret: KEY, next_page_token: OTHER }), noise: { '$.password': '{{base64 53}}' } };
  expect(warningsOf(draftOf(call))).toEqual([]);
});
