import type { Protocol } from '../protocol.ts';
import { record } from './record.ts';
import { replay } from './replay.ts';

/**
 * Any other protocol, as turns: what the app says, and all that the service says before the app speaks again. What a
 * service says first, or a refusal to connect, is the answer to an empty turn. TLS may begin between two turns,
 * as after a STARTTLS command.
 */
export const tcp: Protocol = {
  name: 'tcp',
  speaksFirst: 'service',
  recognises: () => true,
  meaning({ sent = null, port = null, tls }) {
    if (sent !== null) return { operation: 'send', values: sent };
    return tls ? { operation: 'start TLS', values: null } : { operation: 'connect', values: port };
  },
  describe({ sent, port, tls }) {
    if (sent !== undefined) return `send ${JSON.stringify(sent)}`;
    return tls ? 'start TLS' : `connect to port ${port}`;
  },
  emptyAnswer: () => ({ closes: true }),
  record,
  replay,
};
