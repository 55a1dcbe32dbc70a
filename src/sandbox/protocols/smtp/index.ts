import { serviceName } from '../../call.ts';
import type { Protocol } from '../protocol.ts';
import { record } from './record.ts';
import { replay } from './replay.ts';
import { describe, GREETING, meaning, type Response } from './vocabulary.ts';

export const smtp: Protocol = {
  name: 'smtp',
  speaksFirst: 'service',
  recognises: (opening) => beginsWith(opening, ['220 ', '220-', '220\r']),
  // An FTP server greets with 220 too.
  recognisesReply: (opening) => beginsWith(opening, ['EHLO', 'HELO']),
  greetsUnderTls(similar, destination) {
    const calls = similar(GREETING);
    const call = calls.find(({ service }) => service === serviceName(destination)) ?? calls[0];
    return (call?.response as Response | undefined)?.tls === true;
  },
  meaning,
  describe,
  emptyAnswer: () => ({ reply: '250 OK' }),
  record,
  replay,
};

function beginsWith(opening: Buffer, starts: string[]): boolean | undefined {
  const text = opening.toString('latin1', 0, 4).toUpperCase();
  if (starts.includes(text)) return true;
  return starts.some((start) => start.startsWith(text)) ? undefined : false;
}
