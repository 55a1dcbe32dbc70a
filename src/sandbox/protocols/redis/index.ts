import type { Json } from '../../../json/value.ts';
import type { Protocol } from '../protocol.ts';
import { asCommand, COMMON_COMMANDS } from './commands.ts';
import { describeCommand, meaningOf } from './meaning.ts';
import { record } from './record.ts';
import { replay } from './replay.ts';

/** In upper case only: memcached has `get` and `set` too. */
const INLINE_OPENERS = ['ping', ...COMMON_COMMANDS];

export const redis: Protocol = {
  name: 'redis',
  speaksFirst: 'app',
  recognises,
  meaning: (request) => meaningOf(asCommand(request)),
  describe: (request) => describeCommand(asCommand(request)),
  emptyAnswer: ({ queued, resp }): Json => (queued ? { status: 'QUEUED' } : resp === 3 ? null : { nil: 'string' }),
  record,
  replay,
};

function recognises(opening: Buffer): boolean | undefined {
  const text = opening.toString('latin1', 0, 64 * 1024);
  if (/^\*\d+\r\n\$/.test(text)) return true;
  if (/^\*\d{0,10}(?:\r\n?)?$/.test(text) || INLINE_OPENERS.some((name) => name.startsWith(text))) return undefined;
  if (!INLINE_OPENERS.includes(/^(\w+)\s/.exec(text)?.[1] ?? '')) return false;
  const end = text.indexOf('\n');
  return end < 0 ? undefined : !/ (?:HTTP|RTSP)\/\d\.\d\r?$/.test(text.slice(0, end));
}
