import { setFlagsFromString } from 'node:v8';

/** The V8 of Node 20, and its default. Later ones wait longer by themselves. */
const EAGER_V8 = { version: '11.3.', budget: 1_800_000 };
let loaded = false;

/**
 * undici loads its parser, which is WebAssembly, with the first connection. V8 would start to optimise it at the first
 * response, which costs 35 MiB and more time than a short run takes, and the process cannot end before that does. So the
 * parser is loaded under a larger budget. The default is put back, as compiled code is taken only under the same flags.
 */
export function loadingParser(connect: () => void): void {
  const adjust = !loaded && process.versions.v8.startsWith(EAGER_V8.version);
  loaded = true;
  if (adjust) setFlagsFromString('--wasm-tiering-budget=2000000000');
  try {
    connect();
  } finally {
    if (adjust) setFlagsFromString(`--wasm-tiering-budget=${EAGER_V8.budget}`);
  }
}
