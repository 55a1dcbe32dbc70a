import type { Protocol } from './protocol.ts';

/** In the order in which they are tried. */
export const PROTOCOLS: Protocol[] = [];
