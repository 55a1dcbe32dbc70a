import { createServer } from 'node:https';
import { expect, test } from 'vitest';
import { authority } from '../../support/certificates.js';
import { project } from '../../support/cli.js';
import { listen, serve } from '../../support/server.js';
import { equal, like, runCases } from './cases.js';

async function serveTls({ cert, key }, options) {
  const server = createServer({ cert, key, ...options }, (req, res) =>
    res.end(JSON.stringify({ client: req.socket.getPeerCertificate().subject?.CN, sni: req.socket.servername })),
  );
  return `https://localhost:${await listen(server)}`;
}

test('certificates are verified unless --insecure is given', async () => {
  const { dir } = project();
  const [ca, extra] = [authority(dir), authority(dir, 'extra')];
  const url = await serveTls(ca.issue('app'));
  const cases = {
    good: { url: '/', assert: [equal('sni', 'localhost')] },
    misnamed: { url: await serveTls(ca.issue('other', 'DNS:other.test')) },
    extra: { url: await serveTls(extra.issue('third')) },
    plain: { url: (await serve(() => ({}))).url.replace('http', 'https') },
  };
  const plain = like(/does not speak TLS/);
  const untrusted = await runCases(url, cases, { env: { NODE_TLS_REJECT_UNAUTHORIZED: '0' } });
  expect([untrusted.code, untrusted.outcomes.good]).toEqual([2, like(/--cacert/)]);
  const trusted = await runCases(url, cases, {
    args: ['--cacert', ca.certFile],
    env: { NODE_EXTRA_CA_CERTS: extra.certFile },
  });
  expect(trusted.outcomes).toEqual({
    good: 'passed',
    misnamed: like(/other.test; --insecure/),
    extra: 'passed',
    plain,
  });
  const insecure = await runCases(url, cases, { args: ['--insecure'] });
  expect(insecure.outcomes).toEqual({ good: 'passed', misnamed: 'passed', extra: 'passed', plain });
});

test('a client certificate comes from two files or one', async () => {
  const ca = authority(project().dir);
  const [own, client] = [ca.issue('app'), ca.issue('alice')];
  const url = await serveTls(own, { ca: ca.cert, requestCert: true });
  const cases = { mutual: { url: '/', assert: [equal('client', 'alice')] } };
  const outcome = async (args, files) =>
    (await runCases(url, cases, { args: ['--cacert', ca.certFile, ...args], files })).outcomes.mutual;
  expect(await outcome(['--cert', client.certFile, '--key', client.keyFile])).toBe('passed');
  expect(await outcome(['--cert', 'both.pem'], { 'both.pem': Buffer.concat([client.key, client.cert]) })).toBe(
    'passed',
  );
  expect(await outcome([])).toMatch(/wants a client certificate/);
});

test('unusable TLS files stop the run before any request', async () => {
  const ca = authority(project().dir);
  const app = await serve(() => ({}));
  for (const [args, message] of [
    [['--cacert', 'nowhere.pem'], /cannot read --cacert nowhere.pem/],
    [['--cacert', ca.keyFile], /holds no certificate/],
    [['--key', ca.keyFile], /--key needs --cert/],
    [['--cert', ca.certFile, '--key', ca.issue('other').keyFile], /matching, unencrypted pair/],
  ]) {
    const { code, report } = await runCases(app.url, { any: { url: '/' } }, { args });
    expect([code, report.error]).toEqual([2, like(message)]);
  }
  expect(app.requests).toEqual([]);
});
