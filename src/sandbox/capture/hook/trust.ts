import { readFileSync } from 'node:fs';
import tls from 'node:tls';

/** A `ca` option replaces every other authority, those of NODE_EXTRA_CA_CERTS too, so the run's is added to it. */
export function trustAlso(caFile: string): void {
  const create = tls.createSecureContext;
  let authority: Buffer | undefined;
  tls.createSecureContext = (options) => {
    const context = create(options);
    if (options?.ca) {
      authority ??= readFileSync(caFile);
      context.context.addCACert(authority);
    }
    return context;
  };
}
