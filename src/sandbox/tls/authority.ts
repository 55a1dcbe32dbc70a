import { KeyObject, randomBytes, webcrypto } from 'node:crypto';
import { isIP } from 'node:net';
import { createSecureContext, type SecureContext } from 'node:tls';
import * as x509 from '@peculiar/x509';

const ALGORITHM = { name: 'ECDSA', namedCurve: 'P-256', hash: 'SHA-256' };
const YEAR_MS = 365 * 24 * 3600 * 1000;

/** A certificate authority that lasts for one run. Its key never leaves memory. */
export interface Authority {
  pem: string;
  contextFor(hosts: readonly string[]): Promise<SecureContext>;
}

export async function createAuthority(): Promise<Authority> {
  x509.cryptoProvider.set(webcrypto as never);
  const newKeys = () => webcrypto.subtle.generateKey(ALGORITHM, true, ['sign', 'verify']);
  // The app's clock may be set back to when a recording was made.
  const common = () => ({
    serialNumber: `01${randomBytes(15).toString('hex')}`,
    notBefore: new Date('2020-01-01'),
    notAfter: new Date(Date.now() + YEAR_MS),
    signingAlgorithm: ALGORITHM,
  });
  const keys = await newKeys();
  const own = await x509.X509CertificateGenerator.createSelfSigned({
    ...common(),
    name: `CN=Reprise sandbox ${randomBytes(4).toString('hex')}`,
    keys,
    extensions: [
      new x509.BasicConstraintsExtension(true, 0, true),
      new x509.KeyUsagesExtension(x509.KeyUsageFlags.keyCertSign | x509.KeyUsageFlags.cRLSign, true),
      await x509.SubjectKeyIdentifierExtension.create(keys.publicKey),
    ],
  });

  const issue = async (hosts: readonly string[]) => {
    const { publicKey, privateKey } = await newKeys();
    const certificate = await x509.X509CertificateGenerator.create({
      ...common(),
      subject: 'CN=Reprise sandbox service',
      issuer: own.subject,
      publicKey,
      signingKey: keys.privateKey,
      extensions: [
        new x509.KeyUsagesExtension(x509.KeyUsageFlags.digitalSignature, true),
        new x509.ExtendedKeyUsageExtension([x509.ExtendedKeyUsage.serverAuth]),
        new x509.SubjectAlternativeNameExtension(hosts.map((value) => ({ type: isIP(value) ? 'ip' : 'dns', value }))),
        await x509.AuthorityKeyIdentifierExtension.create(keys.publicKey),
      ],
    });
    return createSecureContext({
      cert: certificate.toString('pem'),
      key: KeyObject.from(privateKey).export({ type: 'pkcs8', format: 'pem' }),
    });
  };
  const contexts = new Map<string, Promise<SecureContext>>();
  return {
    pem: `${own.toString('pem')}\n`,
    contextFor(hosts) {
      const context = contexts.get(hosts.join()) ?? issue(hosts);
      contexts.set(hosts.join(), context);
      return context;
    },
  };
}
