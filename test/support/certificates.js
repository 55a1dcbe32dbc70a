import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';

/**
 * A new certificate authority in `dir`, made with the openssl command. `issue(name, altNames)` signs a certificate.
 * Each has the paths `certFile` and `keyFile`, and their contents `cert` and `key`.
 */
export function authority(dir, authorityName = 'ca') {
  const make = (name, ...args) => {
    const [certFile, keyFile] = [join(dir, `${name}.pem`), join(dir, `${name}.key`)];
    const newKey = ['-newkey', 'ec', '-pkeyopt', 'ec_paramgen_curve:prime256v1', '-nodes', '-keyout', keyFile];
    execFileSync('openssl', ['req', '-x509', ...newKey, '-out', certFile, '-subj', `/CN=${name}`, ...args], {
      stdio: 'pipe',
    });
    return { certFile, keyFile, cert: readFileSync(certFile), key: readFileSync(keyFile) };
  };
  const own = make(authorityName);
  const issue = (name, altNames = 'DNS:localhost,IP:127.0.0.1') => {
    const extensions = ['-addext', `subjectAltName=${altNames}`, '-addext', 'basicConstraints=CA:FALSE'];
    return make(name, '-CA', own.certFile, '-CAkey', own.keyFile, ...extensions);
  };
  return { ...own, issue };
}
