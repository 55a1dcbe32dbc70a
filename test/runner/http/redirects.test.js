import { expect, test } from 'vitest';
import { serve } from '../../support/server.js';
import { allPassed, equal, runCases, status } from './cases.js';

/** Echoes the request; `set` in the query sets cookies, and `to` redirects with `status`. */
function echo({ method, url, headers, body }, res) {
  const query = new URL(url, 'http://localhost').searchParams;
  res.setHeader('set-cookie', query.getAll('set'));
  if (query.has('to')) return res.writeHead(Number(query.get('status') ?? 302), { location: query.get('to') }).end();
  return { url, sent: [method, body, headers['content-type'] ?? ''], cookie: headers.cookie ?? '' };
}
const hop = (to, query = {}) => ({ url: '/', query: { to, ...query } });
const set = (...cookies) => ({ url: '/', query: { set: cookies } });
const carries = (cookie, fields) => ({ url: '/', assert: [equal('cookie', cookie)], ...fields });

test('a redirect keeps or drops the method and body as a browser does', async () => {
  const app = await serve(echo);
  const rows = [
    ['POST', 301, false],
    ['POST', 302, false],
    ['POST', 303, false],
    ['POST', 307, true],
    ['POST', 308, true],
    ['PUT', 302, true],
    ['DELETE', 303, false],
  ];
  const cases = Object.fromEntries(
    rows.map(([method, code, kept]) => {
      const assert = [equal('sent', kept ? [method, 'hi', 'text/plain'] : ['GET', '', ''])];
      return [`${method} ${code}`, { ...hop('/end', { status: code }), method, body: 'hi', assert }];
    }),
  );
  cases.relative = { url: '/a/b/c?to=../d e%3Fx=1%23part', assert: [equal('url', '/a/d%20e?x=1')] };
  cases.unfollowed = { ...hop('/end'), follow_redirects: false, assert: [status(302)] };
  expect((await runCases(app.url, cases)).outcomes).toEqual(allPassed(cases));
});

test('ten redirects are followed; an eleventh, or another scheme, fails', async () => {
  const app = await serve(({ url }, res) => {
    const left = Number(url.slice(1));
    return left === 0 ? {} : res.writeHead(302, { location: left ? `/${left - 1}` : 'myapp://done' }).end();
  });
  expect(
    (await runCases(app.url, { ten: { url: '/10' }, eleven: { url: '/11' }, app: { url: '/x' } })).outcomes,
  ).toEqual({
    ten: 'passed',
    eleven: expect.stringContaining('limit of 10 redirects'),
    app: expect.stringContaining('not an http(s) URL'),
  });
});

test('no credential goes to another origin, and -H goes to the base URL alone', async () => {
  const [app, other] = [await serve(echo), await serve(echo)];
  const headers = {
    Authorization: 'Bearer own',
    'X-Api-Key': 'k',
    Cookie: 'own=1',
    'X-Odd': '{{key}}',
    'X-Plain': '1',
  };
  const cases = {
    away: [set('jar=1'), { ...hop(other.url), headers }],
    absolute: { url: other.url },
    home: { ...hop('/end'), headers },
  };
  const { outcomes } = await runCases(app.url, cases, { args: ['-H', 'X-Tenant: 7', '--secret', 'key=hush-hush'] });
  expect(outcomes).toEqual(allPassed(cases));
  expect(other.requests.map((request) => Object.keys(request.headers).sort())).toEqual([
    ['accept', 'connection', 'host', 'user-agent', 'x-plain'],
    ['accept', 'connection', 'host', 'user-agent'],
  ]);
  expect(app.requests.at(-1).headers).toMatchObject({ authorization: 'Bearer own', cookie: 'own=1', 'x-tenant': '7' });
});

test.each(['localhost', '127.0.0.1'])('each suite has a cookie jar of its own on %s', async (host) => {
  const app = await serve(echo);
  const cases = {
    kept: [set('a=1', 'b=2; HttpOnly'), carries('a=1; b=2')],
    separate: carries(''),
    secure: { ...hop('/end', { set: 's=1; Secure' }), assert: [equal('cookie', 's=1')] },
    replaced: [set('a=1'), set('a=2'), carries('a=2')],
    removed: [set('a=1', 'b=1'), set('a=; Max-Age=0', 'b=; Expires=Thu, 01 Jan 1970 00:00:00 GMT'), carries('')],
    path: [set('a=1; Path=/in'), carries('', { url: '/inner' }), carries('a=1', { url: '/in/x' })],
    domain: [set('a=1; Domain=elsewhere.test', `b=2; Domain=${host}`), carries('b=2')],
    written: [set('a=1', 'b=2'), carries('a=own; b=2', { headers: { Cookie: 'a=own' } })],
    none: [set('a=1'), carries('', { headers: { Cookie: '' } })],
    'expires while in use': [set('a=1; Max-Age=1'), carries('', { retry: { attempts: 30, interval_ms: 100 } })],
  };
  expect((await runCases(`http://${host}:${app.port}`, cases)).outcomes).toEqual(allPassed(cases));
});
