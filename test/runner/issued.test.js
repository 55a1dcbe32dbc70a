import { expect, test } from 'vitest';
import { HttpResponse } from '../../src/runner/http/message.ts';
import { maskIssued } from '../../src/runner/issued.ts';
import { Secrets } from '../../src/system/secrets.ts';
import { project } from '../support/cli.js';
import { serve } from '../support/server.js';
import { get, suiteFiles } from '../support/suites.js';

const TOKEN = 'tok-4f9a1c77';

function secretsAfter(body, headers = []) {
  const secrets = new Secrets();
  const text = typeof body === 'string' ? body : JSON.stringify(body);
  maskIssued(new HttpResponse(200, headers, Buffer.from(text)), secrets);
  return secrets;
}

test.each([
  [{ token: TOKEN }],
  [{ id: 1, data: { refreshToken: TOKEN } }],
  [{ user: { id: 1 }, teams: [{ id: 1 }], token: TOKEN }],
  [{ link: `https://shop.test/reset?token=${TOKEN}` }],
  [`access_token=${TOKEN}&scope=all`],
  [`<Login><SessionToken>${TOKEN}</SessionToken></Login>`],
  ['', [['Location', `/done#id_token=${TOKEN}`]]],
])('a token in %j is masked, and a recording is left to judge it for itself', (body, headers) => {
  const secrets = secretsAfter(body, headers);
  expect(secrets.mask(`got ${TOKEN}`)).toBe('got ***');
  secrets.add('another-secret');
  expect(secrets.replace(TOKEN, () => 'x')).toBe(TOKEN);
  secrets.add(TOKEN);
  expect(secrets.replace(TOKEN, () => 'x')).toBe('x');
});

test.each([
  [{ next_page_token: TOKEN }],
  [{ orders: [{ id: 1 }], token: TOKEN }],
  [{ paging: { token: TOKEN } }],
  [{ errors: { password: 'is too short', token: 'required' } }],
])('%j holds no credential', (body) => {
  expect(secretsAfter(body).size).toBe(0);
});

test("a login's tokens reach no report of a live run, though no step uses them", async () => {
  const api = await serve(() => ({ token: TOKEN, refresh_token: 'ref-77c1a9f4', name: 'Ada Lovelace' }));
  const wrong = get('/login', 200, { assert: [{ key: 'token', expected: 'other' }] });
  const work = project(suiteFiles({ a: [get('/login'), wrong] }));
  const { code, stdout, stderr } = await work.run(['test-suite', '--base-url', api.url, '--output', 'junit']);
  const shown = stdout + stderr + work.everything('reprise');
  expect(code).toBe(1);
  expect(shown).toContain('Ada Lovelace');
  expect(shown).not.toMatch(/4f9a1c77|77c1a9f4/);
});
