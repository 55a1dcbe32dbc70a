import { generateKeyPairSync, randomBytes } from 'node:crypto';
import { createSecureContext, type SecureContext } from 'node:tls';
import { certificate, type Party } from './certificate.ts';

function newParty(name: string): Party {
  return { name, ...generateKeyPairSync('ec', { namedCurve: 'P-256' }) };
}

/** A certificate authority that lasts for one run. Its key never leaves memory. */
export class Authority {
  private readonly party = newParty(`Reprise sandbox ${randomBytes(4).toString('hex')}`);
  private readonly contexts = new Map<string, SecureContext>();
  readonly pem = certificate(this.party, this.party);

  contextFor(hosts: readonly string[]): SecureContext {
    let context = this.contexts.get(hosts.join());
    if (context === undefined) {
      const service = newParty('Reprise sandbox service');
      const key = service.privateKey.export({ type: 'pkcs8', format: 'pem' });
      context = createSecureContext({ cert: certificate(service, this.party, hosts), key });
      this.contexts.set(hosts.join(), context);
    }
    return context;
  }
}
