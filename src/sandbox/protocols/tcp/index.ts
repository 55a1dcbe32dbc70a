import type { Protocol } from '../protocol.ts';
import { record } from './record.ts';
import { replay } from './replay.ts';

/**
 * Any other protocol, as turns: what the app says, and all that the service says before the app speaks again. What a
 * service says first, or a refusal to connect, is the answer to an empty turn.
 */
export const tcp: Protocol = {
  name: 'tcp',
  speaksFirst: 'service',
  recognises: () => true,
  meaning: ({ sent = null, port = null }) =>
    sent === null ? { operation: 'connect', values: port } : { operation: 'send', values: sent },
  describe: ({ sent, port }) => (sent === undefined ? `connect to port ${port}` : `send ${JSON.stringify(sent)}`),
  emptyAnswer: () => ({ closes: true }),
  record,
  replay,
};
