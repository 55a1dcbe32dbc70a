import { constants } from 'node:os';
import { stopAll } from './children.js';

/** Runs the body of a script, and leaves none of its processes behind on success, failure or a signal. */
export async function main(work) {
  const interrupted = new Promise((resolve) => {
    for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) {
      process.on(signal, () => resolve(128 + constants.signals[signal]));
    }
  });
  const code = await Promise.race([interrupted, work().then(() => 0)]).catch((error) => {
    console.error(`\n${error.message}`);
    return 1;
  });
  await stopAll();
  process.exit(code);
}
