import { createServer } from 'node:https';
import { connect } from 'node:net';
import { expect, test } from 'vitest';
import { proxyFor } from '../../../src/runner/http/proxy.ts';
import { authority } from '../../support/certificates.js';
import { project } from '../../support/cli.js';
import { listen, serve } from '../../support/server.js';
import { equal, like, runCases } from './cases.js';

const LOGIN = `Basic ${btoa('me:p@ss-word')}`;
const withLogin = (url) => url.replace('//', '//me:p%40ss-word@');

test('HTTP_PROXY gets whole URLs and its login, and loopback goes direct', async () => {
  const app = await serve(() => ({ from: 'app' }));
  const proxy = await serve(({ url, headers }, res) =>
    url.endsWith('/locked') ? res.writeHead(407).end() : { from: 'proxy', login: headers['proxy-authorization'] },
  );
  const cases = {
    proxied: { url: '/a?b=1', assert: [equal('from', 'proxy')] },
    direct: { url: app.url, assert: [equal('from', 'app')] },
    locked: { url: '/locked' },
  };
  const { outcomes, report } = await runCases('http://shop.test', cases, {
    env: { HTTP_PROXY: withLogin(proxy.url) },
    args: ['--verbose'],
  });
  expect(outcomes).toEqual({ proxied: 'passed', direct: 'passed', locked: like(/proxy .* wants a login/) });
  expect(proxy.requests[0]).toMatchObject({
    url: 'http://shop.test/a?b=1',
    headers: { host: 'shop.test', 'proxy-authorization': LOGIN },
  });
  expect(app.requests[0].headers).not.toHaveProperty('proxy-authorization');
  expect(report.per_suite[0].steps[0].response.body).toBe('{"from":"proxy","login":"Basic ***"}');
});

test.each(['http', 'https'])(
  'HTTPS_PROXY over %s is asked for a tunnel, in which the app is verified',
  async (scheme) => {
    const ca = authority(project().dir);
    const answer = (req, res) => res.end(JSON.stringify({ login: req.headers['proxy-authorization'] ?? null }));
    const appPort = await listen(createServer(ca.issue('shop', 'DNS:shop.test'), answer));
    const secure = createServer(ca.issue('proxy'));
    const { server, port } =
      scheme === 'http' ? await serve(() => ({})) : { server: secure, port: await listen(secure) };
    const asked = [];
    server.on('connect', ({ url, headers }, socket) => {
      asked.push([url, headers['proxy-authorization']]);
      if (url.startsWith('silent')) return;
      if (url.startsWith('barred')) return socket.end('HTTP/1.1 403 Forbidden\r\n\r\n');
      socket.on('error', () => {}).write('HTTP/1.1 200 OK\r\n\r\n');
      socket.pipe(connect(appPort, '127.0.0.1').on('error', () => {})).pipe(socket);
    });
    const cases = {
      tunnel: { url: '/', assert: [equal('login', null)] },
      misnamed: { url: 'https://other.test/' },
      barred: { url: 'https://barred.test/' },
      silent: { url: 'https://silent.test/', timeout: 0.3 },
    };
    const env = { https_proxy: withLogin(`${scheme}://127.0.0.1:${port}`) };
    expect((await runCases('https://shop.test', cases, { env, args: ['--cacert', ca.certFile] })).outcomes).toEqual({
      tunnel: 'passed',
      misnamed: like(/does not match/),
      barred: like(/refused the tunnel with status 403/),
      silent: like(/timed out: no connection/),
    });
    expect(asked[0]).toEqual(['shop.test:443', LOGIN]);
  },
);

test.each([
  ['http://shop.test', '', true],
  ['http://shop.test', '*', false],
  ['http://shop.test', 'a.test, SHOP.test', false],
  ['http://api.shop.test', '.shop.test', false],
  ['http://api.shop.test', '*.shop.test', false],
  ['http://myshop.test', 'shop.test', true],
  ['http://shop.test', 'shop.test:80', false],
  ['http://shop.test:81', 'shop.test:80', true],
  ['http://198.51.100.7', '198.51.100.0/24', false],
  ['http://198.51.101.7', '198.51.100.0/24,x/y', true],
  ['http://[2001:db8::1]', '2001:db8::1', false],
  ['http://[2001:db8::1]', '2001:db8::/32', false],
  ['http://app.localhost', '', false],
  ['http://[::ffff:127.0.0.1]', '', false],
  ['https://shop.test', '', false],
])('%s with HTTP_PROXY and NO_PROXY=%s is proxied: %s', (url, NO_PROXY, proxied) => {
  const proxy = proxyFor(new URL(url), { HTTP_PROXY: '127.0.0.1:3128', NO_PROXY });
  expect(proxy?.origin).toBe(proxied ? 'http://127.0.0.1:3128' : undefined);
});

test('a proxy of another kind is refused without showing its login', () => {
  const choose = () => proxyFor(new URL('http://shop.test'), { http_proxy: 'socks5://me:word@127.0.0.1:1' });
  expect(choose).toThrow(/^HTTP_PROXY is not an http\(s\) URL. Correct it, or add shop.test to NO_PROXY.$/);
});
