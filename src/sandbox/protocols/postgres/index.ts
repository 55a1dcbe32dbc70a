import type { Protocol } from '../protocol.ts';
import { isOpening } from './frontend.ts';
import { record } from './record/index.ts';
import { replay } from './replay/index.ts';
import { describe, emptyAnswer, meaning } from './vocabulary.ts';

export const postgres: Protocol = {
  name: 'postgres',
  speaksFirst: 'app',
  recognises: isOpening,
  meaning,
  describe,
  emptyAnswer,
  record,
  replay,
};
