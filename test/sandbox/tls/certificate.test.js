import { execFileSync } from 'node:child_process';
import { generateKeyPairSync, X509Certificate } from 'node:crypto';
import { expect, test } from 'vitest';
import { certificate } from '../../../src/sandbox/tls/certificate.ts';
import { project } from '../../support/cli.js';

test("a service's certificate holds under OpenSSL's strictest check, for each kind of host", () => {
  const [ca, service] = ['ca', 'service'].map((name) => ({
    name,
    ...generateKeyPairSync('ec', { namedCurve: 'P-256' }),
  }));
  const pem = certificate(service, ca, ['db', '10.0.0.7', '::1', '2001:db8::', '1:2:3:4:5:6:7:8']);
  const { dir } = project({ 'ca.pem': certificate(ca, ca), 'service.pem': pem });
  const verify = ['verify', '-x509_strict', '-purpose', 'sslserver', '-CAfile', 'ca.pem', 'service.pem'];
  expect(execFileSync('openssl', verify, { cwd: dir }).toString()).toContain('OK');
  expect(new X509Certificate(pem).subjectAltName.replaceAll('IP Address:', '')).toBe(
    'DNS:db, 10.0.0.7, 0:0:0:0:0:0:0:1, 2001:DB8:0:0:0:0:0:0, 1:2:3:4:5:6:7:8',
  );
});
