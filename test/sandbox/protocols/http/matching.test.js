import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { appSource, sandboxProject } from '../../../support/sandbox.js';
import { serve } from '../../../support/server.js';
import { get, suiteFiles } from '../../../support/suites.js';
import { recordWire, replayWire } from '../../../support/wire.js';
import { fetching, local, sending } from './support.js';

const KEY = 'k3Jd82hFq0Zx71LmPw9a';
const OTHER = 'Tt55aB19cc02XyZq8841';
const FORM = 'application/x-www-form-urlencoded';
const post = (body, type = 'application/json', more = {}) =>
  fetching('/a', { method: 'POST', body, headers: { 'content-type': type, ...more } });
const gzipped = (body) => post(body, undefined, { 'content-encoding': 'gzip' });
const multipart = (text) => post(text, 'multipart/form-data; boundary=b');
const part = (name, value) => `--b\r\nContent-Disposition: form-data; name=${name}\r\n\r\n${value}\r\n--b--\r\n`;
const upload = (last) => {
  const body = new FormData();
  body.set('photo', new Blob([Buffer.from([0x89, 0x50, 0x4e, 0x47, 13, 10, 0, last])], { type: 'image/png' }), 'a.png');
  return fetching('/a', { method: 'POST', body });
};

async function record(client, handler = () => ({ ok: true })) {
  const service = await serve(handler);
  return { service, ...(await recordWire(local(service.port), client)) };
}

test.each([
  ['query order', fetching('/a?x=1&y=a+b'), fetching('/a?y=a%20b&x=1')],
  ['JSON key order', post('{"a":1,"b":2}'), post('{ "b": 2, "a": 1 }')],
  [
    'spelling of the type',
    post('{}', 'application/json;charset="UTF-8"'),
    post('{}', 'Application/JSON; charset=utf-8'),
  ],
  ['form order', post('a=1&b=2', FORM), post('b=2&a=1', FORM)],
  ['multipart boundary', upload(1), upload(1)],
  ['level of compression', gzipped(gzipSync('{"a":1}', { level: 0 })), gzipped(gzipSync('{"a":1}'))],
  ['tracing header', post('{}', undefined, { traceparent: '1' }), post('{}', undefined, { traceparent: '2' })],
  ['api_key', fetching(`/a?api_key=${KEY}`), fetching('/a?api_key=dummy')],
  ['key', fetching(`/a?key=${KEY}`), fetching(`/a?key=${OTHER}`)],
  ['token', fetching(`/a?token=sk_${KEY}`), fetching(`/a?token=sk_${OTHER}`)],
  ['signature', fetching(`/a?X-Amz-Date=1&X-Amz-Signature=${KEY}`), fetching('/a?X-Amz-Date=2&X-Amz-Signature=b')],
  ['form of target', sending('GET http://localhost:1/a HTTP/1.0\r\n\r\n'), fetching('/a')],
])('another %s still matches', async (_name, first, second) => {
  const { calls } = await record(first);
  const { result, misses } = await replayWire(local(1), calls, second);
  expect([result, misses]).toEqual([{ status: 200, body: '{"ok":true}' }, []]);
  expect(JSON.stringify(calls)).not.toContain(KEY);
});

test.each([
  ['path', fetching('/a/3'), fetching('/a/8')],
  ['method', fetching('/a'), fetching('/a', { method: 'DELETE' })],
  ['last digit', post('{"n":9007199254740993}'), post('{"n":9007199254740992}')],
  ['type of body', post('{"a":1}'), post('{"a":1}', 'text/plain')],
  ['encoding of the same fields', post('{"a":"1"}'), post('a=1', FORM)],
  ['charset', post('{}', 'application/json; charset=utf-8'), post('{}', 'application/json; charset=utf-16')],
  ['Content-Encoding', post('{}'), gzipped('{}')],
  ['body under the same Content-Encoding, not packed,', gzipped(gzipSync('{}')), gzipped('{}')],
  [
    'header value',
    post('{}', undefined, { 'x-amz-acl': 'private' }),
    post('{}', undefined, { 'x-amz-acl': 'public-read' }),
  ],
  ['header, added,', post('{}'), post('{}', undefined, { 'x-amz-acl': 'public-read' })],
  ['header, dropped,', post('{}', undefined, { 'if-match': '"1"' }), post('{}')],
  ['uploaded byte', upload(1), upload(2)],
  ['Latin-1 letter', fetching('/a?q=%E8'), fetching('/a?q=%E9')],
  ['key that is data', fetching('/a?key=invoices/2024/1.pdf'), fetching('/a?key=invoices/2024/2.pdf')],
  ['unquoted part name', multipart(part('to', 1)), multipart(part('from', 1))],
  ['body that is not the multipart it claims', multipart('one'), multipart('two')],
])('another %s is a miss, and the service is not asked', async (_name, first, second) => {
  const { calls, service } = await record(first);
  const { result, misses } = await replayWire(local(service.port), calls, second);
  expect(result).toEqual({ status: 502, body: '{"error":"Reprise has no recording of this call"}' });
  expect([misses.length, service.requests.length]).toEqual([1, 1]);
});

test.each(
  [
    ['read', '{"query":"{ user { id } }"}'],
    ['read', '{"query":"# users\\nquery U($a: ID) { user(id: $a) { id } }","variables":{}}'],
    ['read', 'grant_type=client_credentials', FORM],
    ['write', '{"query":"mutation { drop }"}'],
    ['write', '{"name":"a saved search","query":"{ user }"}'],
    ['write', '{"query":"{\\"match\\":1}"}'],
  ].map(([effect, body, type]) => ({ effect, body, type })),
)('a $effect: POST $body', async ({ effect, body, type }) => {
  const { calls } = await record(post(body, type));
  expect(calls.map((call) => call.effect)).toEqual([effect]);
});

test.each(
  [
    ['a bearer token', fetching('/a', { headers: { authorization: `Bearer ${KEY}` } })],
    ['a basic login', fetching('/a', { headers: { authorization: `Basic ${btoa(`ada:${KEY}`)}` } })],
    ['a login in the URL', sending(`GET http://ada:${KEY}@localhost/a HTTP/1.0\r\n\r\n`)],
    ['a query', fetching(`/a?access_token=${KEY}`)],
    ['a form', post(`client_secret=${KEY}`, FORM)],
    ['JSON', post(`{"a":[{"client_secret":"${KEY}"}]}`)],
    ['a part', multipart(part('api_key', KEY))],
    ['Set-Cookie', fetching('/'), (_request, res) => res.setHeader('set-cookie', `sid=${KEY}; Path=/`).end()],
    ['a JSON answer', fetching('/'), () => ({ id_token: KEY })],
    ['an answer in camel case', fetching('/'), () => ({ accessToken: KEY })],
    ['a key in an answer', fetching('/'), () => ({ api_key: KEY })],
    ['a form answer', fetching('/'), (_request, res) => res.end(`access_token=${KEY}&scope=a`)],
  ].map(([where, client, handler]) => ({ where, client, handler })),
)('a credential is found in $where', async ({ client, handler }) => {
  expect((await record(client, handler)).secrets).toContain(KEY);
});

test('an API key reaches no file or message, and replay matches with another', async () => {
  const source = appSource(
    `{ '/a': () => call('GET', '/rates?key=' + env.RATES, undefined, { 'x-api-key': env.RATES }).then(({ url }) => ({ found: Boolean(url) })) }`,
  );
  const shop = await sandboxProject(source, suiteFiles({ a: [get('/a', 200)] }));
  const report = await shop.record([], { RATES: KEY });
  const written = readdirSync(join(shop.work.dir, 'reprise'), { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => readFileSync(join(entry.parentPath, entry.name), 'latin1'))
    .join('');
  expect(written).toContain('/rates?key=***');
  expect(written + JSON.stringify(report)).not.toContain(KEY);
  await shop.replays([], { RATES: OTHER });
  expect(shop.service.requests).toHaveLength(1);
});
