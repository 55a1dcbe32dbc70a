import { expect, test } from 'vitest';
import { freePort, serve } from '../../support/server.js';
import { allPassed, like, runCases, serveRaw, status } from './cases.js';

const OK = 'HTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\nok';
const reset = (socket, start) => socket.write(start, () => setTimeout(() => socket.resetAndDestroy(), 100));
const casesFor = (answers) => Object.fromEntries(Object.keys(answers).map((name) => [name, { url: `/${name}` }]));

test('a response that is cut short or malformed fails its step, and the run goes on', async () => {
  const heads = {
    length: 'Content-Length: 100\r\n\r\npart',
    'length-close': 'Connection: close\r\nContent-Length: 100\r\n\r\npart',
    chunked: 'Transfer-Encoding: chunked\r\n\r\n4\r\npart\r\n',
    'chunked-close': 'Connection: close\r\nTransfer-Encoding: chunked\r\n\r\n4\r\npart\r\n',
    head: 'Content-',
  };
  const answers = {
    silence: (socket) => socket.end(),
    'not-http': (socket) => socket.end('SSH-2.0-OpenSSH\r\n'),
    'unframed-reset': (socket) => reset(socket, 'HTTP/1.1 200 OK\r\nConnection: close\r\n\r\npart'),
  };
  for (const [name, rest] of Object.entries(heads)) {
    answers[`${name}-end`] = (socket) => socket.end(`HTTP/1.1 200 OK\r\n${rest}`);
    answers[`${name}-reset`] = (socket) => reset(socket, `HTTP/1.1 200 OK\r\n${rest}`);
  }
  const app = await serveRaw((path, socket) => (path === '/ok' ? socket.end(OK) : answers[path.slice(1)](socket)));
  const { code, outcomes } = await runCases(app.url, { ...casesFor(answers), last: { url: '/ok' } });
  const failures = Object.keys(answers).map((name) => [name, like(/connection was closed|cut short or is not HTTP/)]);
  expect(outcomes).toEqual({ ...Object.fromEntries(failures), last: 'passed' });
  expect(code).toBe(1);
});

test('unusual but valid responses pass', async () => {
  const answers = {
    unframed: 'HTTP/1.0 200 OK\r\n\r\nok',
    hints: `HTTP/1.1 103 Early Hints\r\nLink: </a>\r\n\r\n${OK}`,
    'no-reason': 'HTTP/1.1 200\r\nContent-Length: 2\r\n\r\nok',
    'not-modified': 'HTTP/1.1 304 Not Modified\r\nContent-Length: 50\r\n\r\n',
    'large-header': `HTTP/1.1 200 OK\r\nX-Large: ${'a'.repeat(100_000)}\r\nContent-Length: 0\r\n\r\n`,
  };
  const app = await serveRaw((path, socket) => socket.end(answers[path.slice(1)]));
  expect((await runCases(app.url, casesFor(answers))).outcomes).toEqual(allPassed(answers));
});

test('a surplus response is not taken for the answer to the next request', async () => {
  const app = await serveRaw((path, socket) =>
    socket.write(path === '/twice' ? OK + OK : 'HTTP/1.1 404 Not Found\r\nContent-Length: 0\r\n\r\n'),
  );
  const cases = { surplus: [{ url: '/twice' }, { url: '/missing', assert: [status(404)] }] };
  expect((await runCases(app.url, cases)).outcomes).toEqual(allPassed(cases));
});

test('the time limit is for the whole response, redirects included', async () => {
  const app = await serve(({ url }, res) => {
    if (url === '/ok') return {};
    if (url === '/slow-loop') setTimeout(() => res.writeHead(302, { location: url }).end(), 200);
    if (url !== '/trickle') return;
    const timer = setInterval(() => res.write('.'), 20);
    res.on('close', () => clearInterval(timer));
  });
  const cases = {
    trickle: { url: '/trickle' },
    silent: { url: '/silent', timeout: 0.3 },
    loop: { url: '/slow-loop' },
    last: { url: '/ok', timeout: 30 },
  };
  expect((await runCases(app.url, cases, { args: ['--timeout', '0.5'] })).outcomes).toEqual({
    trickle: like(/timed out.* 0.5 s/),
    silent: like(/timed out.* 0.3 s/),
    loop: like(/timed out.* 0.5 s/),
    last: 'passed',
  });
});

test('a kept connection that the server drops causes no failure, and no POST is sent twice', async () => {
  const app = await serveRaw((_path, socket, earlier) => (earlier === 0 ? socket.write(OK) : socket.destroy()));
  const cases = { stale: ['GET', 'POST', 'PATCH', 'PUT', 'GET'].map((method, at) => ({ method, url: `/${at}` })) };
  expect((await runCases(app.url, cases)).outcomes).toEqual(allPassed(cases));
  expect(app.requests).toEqual(['GET /0', 'POST /1', 'PATCH /2', 'PUT /3', 'PUT /3', 'GET /4', 'GET /4']);
});

test('a request is not repeated when a new connection breaks, or when its answer had begun', async () => {
  const app = await serveRaw((path, socket) => {
    if (path === '/ok') socket.write(OK);
    else socket.end(path === '/begun' ? OK.slice(0, -1) : '');
  });
  const cases = { fresh: { url: '/drop' }, begun: [{ url: '/ok' }, { url: '/begun' }] };
  const { outcomes } = await runCases(app.url, cases);
  expect(outcomes).toEqual({ fresh: like(/before any response/), begun: like(/middle of the response|cut short/) });
  expect(app.requests).toEqual(['GET /drop', 'GET /ok', 'GET /begun']);
});

test.each(['127.0.0.1', '::1'])('localhost reaches an app that listens on %s alone', async (host) => {
  const app = await serve(() => ({}), host);
  expect((await runCases(`http://localhost:${app.port}`, { up: { url: '/' } })).code).toBe(0);
  expect(app.requests[0].headers.host).toBe(`localhost:${app.port}`);
});

test('an app that is down is exit 2', async () => {
  const { code, report } = await runCases(`http://localhost:${await freePort()}`, { down: { url: '/' } });
  expect([code, report.error]).toEqual([2, like(/couldn't reach the dev's app.*refused/)]);
});

test('retry repeats the same request until the assertions hold, and no more often than it may', async () => {
  const sentTo = (url) => app.requests.filter((request) => request.url === url);
  const app = await serve(({ url }, res) => {
    if (url === '/reset' && sentTo(url).length === 1) return res.destroy();
    return res.writeHead(sentTo(url).length < 3 ? 503 : 200).end();
  });
  const retried = (url, attempts, assert = [status(200)]) => ({ url, retry: { attempts, interval_ms: 1 }, assert });
  const { outcomes } = await runCases(app.url, {
    enough: { ...retried('/enough', 9), method: 'POST', body: { id: '{{$uuid}}' } },
    few: retried('/few', 2),
    reset: retried('/reset', 9),
    broken: retried('/broken', 9, [{ type: 'header_matches', key: 'date', expected: '(' }]),
  });
  expect(outcomes).toEqual({ enough: 'passed', few: like(/503/), reset: 'passed', broken: like(/pattern/) });
  expect(['/enough', '/few', '/reset', '/broken'].map((url) => sentTo(url).length)).toEqual([3, 2, 3, 1]);
  expect(new Set(sentTo('/enough').map(({ body }) => body)).size).toBe(1);
});

test('--rate-limit holds across jobs and redirects', async () => {
  const app = await serve(({ url }, res) => (url === '/hop' ? res.writeHead(302, { location: '/' }).end() : {}));
  const cases = { a: { url: '/hop' }, b: { url: '/hop' }, c: { url: '/hop' } };
  const { outcomes, report } = await runCases(app.url, cases, { args: ['--rate-limit', '4', '--jobs', '3'] });
  expect(outcomes).toEqual(allPassed(cases));
  // A lower bound, which a slow machine cannot break: six requests have five gaps.
  expect(report.duration_ms).toBeGreaterThanOrEqual(5 * 250 - 10);
});
