import { createHash } from 'node:crypto';
import { expect, test } from 'vitest';
import { effectOf } from '../../../../src/sandbox/protocols/http/effect.ts';
import { storedHeaders } from '../../../../src/sandbox/protocols/http/headers.ts';
import { describe, meaningOf } from '../../../../src/sandbox/protocols/http/meaning.ts';

const KEY = 'k3Jd82hFq0Zx71LmPw9a';
const BODY = Buffer.from('{}');
const md5 = (text) => createHash('md5').update(text).digest('base64');
const stored = (name, value, tell = () => {}) => storedHeaders([[name, value]], BODY, tell)[name.toLowerCase()];

test.each([
  ['Connection', 'close', undefined],
  ['X-B3-TraceId', '1', undefined],
  ['User-Agent', 'node', undefined],
  ['amz-sdk-request', 'attempt=1; max=3', undefined],
  ['X-Amz-Date', '20260101T000000Z', undefined],
  ['Accept', '*/*', undefined],
  ['Accept', 'text/csv', 'text/csv'],
  ['Stripe-Version', '2024-06-20', '2024-06-20'],
  ['Idempotency-Key', KEY, KEY],
  ['X-Tenant-Key', 'north', 'north'],
  ['X-Plan', 'Basic plan', 'Basic plan'],
  ['Content-Type', 'multipart/mixed; boundary="a;b"', undefined],
  ['Content-Type', 'Text/Plain;Charset="UTF-8"', 'text/plain; charset=utf-8'],
  ['Origin', 'http://127.0.0.1:4123', 'http://localhost'],
  ['Referer', 'http://[::1]:4123/a', 'http://localhost/a'],
  ['Origin', 'https://localhost.example:8443', 'https://localhost.example:8443'],
  ['Content-MD5', md5('{}'), '(md5 of the body)'],
  ['Content-MD5', md5('[]'), md5('[]')],
])('%s: %s is stored as %s', (name, value, expected) => {
  expect(stored(name, value)).toBe(expected);
});

test.each([
  ['X-Gitlab-Token', KEY, '***'],
  ['X-Nextcloud-Token', KEY, '***'],
  ['X-Hub-Signature-256', KEY, '***'],
  ['X-Amz-Server-Side-Encryption-Customer-Key', KEY, '***'],
  ['X-Session-Id', KEY, '***'],
  ['X-Upstream', `Bearer ${KEY}`, 'Bearer ***'],
  ['Referer', `https://ada:pw@a.example/?api_key=${KEY}`, 'https://a.example/?api_key=***'],
  ['X-Arguments', `{"client_secret":"${KEY}"}`, `{"client_secret":"${KEY}"}`],
])('the credential in %s is found', (name, value, expected) => {
  const secrets = [];
  expect(stored(name, value, (secret) => secrets.push(secret))).toBe(expected);
  expect(secrets).toContain(KEY);
});

test('a short key is found, and a word is not taken for one', () => {
  const secrets = [];
  for (const value of ['ab12cd34ef', 'production']) stored('X-Service-Key', value, (secret) => secrets.push(secret));
  expect(secrets).toEqual(['ab12cd34ef']);
});

test('the other headers are context: they change neither the values of a request nor its description', () => {
  const before = { method: 'GET', url: 'http://a/', headers: { range: 'bytes=1-', authorization: '***' } };
  const now = { ...before, headers: { ...before.headers, 'x-tenant': 'north' } };
  expect(meaningOf(now)).toEqual({ ...meaningOf(before), context: { headers: { 'x-tenant': 'north' } } });
  expect(meaningOf(before).values).toMatchObject(before.headers);
  expect(describe(now)).toBe(describe(before));
});

const form = (body) => ({ method: 'POST', url: 'http://a/', type: 'application/x-www-form-urlencoded', body });

test.each([
  ['read', form('grant_type=client_credentials'), '{}'],
  ['read', form('grant_type=refresh_token&refresh_token=a'), '{"refresh_token":"a"}'],
  ['write', form('grant_type=refresh_token&refresh_token=a'), '{"refresh_token":"b"}'],
  ['write', form('grant_type=authorization_code&code=a'), '{}'],
  ['write', form('grant_type=urn:ietf:params:oauth:grant-type:device_code'), '{}'],
  ['write', { method: 'GET', url: 'http://a/?grant_type=authorization_code' }, '{}'],
  ['write', { method: 'GET', url: 'http://a/?query=mutation%7Bdrop%7D' }, '{}'],
  ['read', { method: 'GET', url: 'http://a/?query=mutation&code=1' }, '{}'],
  ['write', { method: 'GET', url: 'http://a/', headers: { 'x-http-method-override': 'DELETE' } }, '{}'],
])('a %s: %j, answered %s', (effect, request, body) => {
  expect(effectOf(request, { body })).toBe(effect);
});
