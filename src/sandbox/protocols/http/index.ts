import type { Protocol } from '../protocol.ts';
import { REQUEST_LINE } from './codec.ts';
import { describe, meaningOf } from './meaning.ts';
import { record } from './record.ts';
import { replay } from './replay.ts';

export const http: Protocol = {
  name: 'http',
  speaksFirst: 'app',
  recognises,
  meaning: meaningOf,
  describe,
  emptyAnswer: () => ({ status: 200, headers: { 'content-type': 'application/json' }, body: '{}' }),
  record,
  replay,
};

function recognises(opening: Buffer): boolean | undefined {
  const [line = '', rest] = opening.toString('latin1', 0, 64 * 1024).split(/\r?\n/, 2);
  if (rest !== undefined) return REQUEST_LINE.test(line);
  return /^[A-Z][A-Z_-]{0,15}(?: (?:[/*h].*\r?)?)?$/.test(line) ? undefined : false;
}
