import { statSync } from 'node:fs';
import { namesRegistry } from '../../flows/options.ts';
import { findSuiteFiles, searchRoots } from '../../suite/discover.ts';
import { CannotRun } from '../../system/errors.ts';
import { CONFIG_FILE, watchReads } from '../../system/files.ts';
import { sleep } from '../../system/sleep.ts';
import { errorAnswer } from './answers.ts';
import type { Answer, Door } from './command.ts';

/** Asking is as good on a network drive or in a container as on a local disk, where the system's own notices are not. */
const POLL_MS = 250;

/** Runs the command, and again after each change to a file that it has read or would now find, until it is interrupted. */
export async function watch(run: () => Promise<Answer>, paths: string[], session: Door): Promise<Answer> {
  const { signal, secrets } = session;
  if (namesRegistry(session.options) && !session.options.sync)
    throw new CannotRun(
      '--watch is for suite files, and a stored suite has none. Leave the app, branch or suite id out.',
    );
  while (!signal.aborted) {
    // Each file is looked at just before it is read, so that a change during the run counts too.
    const stamps = new Map<string, string>();
    const remember = (path: string) => stamps.has(path) || stamps.set(path, stampOf(path));
    remember(CONFIG_FILE);
    const stopWatching = watchReads(remember);
    session.warnings.length = 0;
    const answer = await run().catch((error) => errorAnswer(error, secrets, null));
    stopWatching();
    const listing = () => suiteFiles(paths, session.options.testDir).join('\n');
    const found = listing();
    session.announce(answer);
    if (!signal.aborted) process.stderr.write('Watching for changes. Press Ctrl+C to stop.\n');
    const hasChanged = () => listing() !== found || [...stamps].some(([path, stamp]) => stampOf(path) !== stamp);
    do await sleep(POLL_MS, signal);
    while (!signal.aborted && !hasChanged());
  }
  return { json: () => undefined, text: () => '' };
}

function stampOf(path: string): string {
  try {
    const { mtimeMs, size, ino } = statSync(path);
    return `${mtimeMs} ${size} ${ino}`;
  } catch {
    return 'missing';
  }
}

/** A folder that is missing has been reported by the run, and may come to be. */
function suiteFiles(paths: string[], testDir: string | undefined): string[] {
  try {
    return findSuiteFiles(searchRoots(paths, testDir));
  } catch (error) {
    if (error instanceof CannotRun) return [];
    throw error;
  }
}
