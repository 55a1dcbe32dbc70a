import { findSuiteFiles, searchRoots } from '../suite/discover.ts';
import { SuiteLoader } from '../suite/load.ts';
import type { Suite } from '../suite/model.ts';
import { selectSuites } from '../suite/select.ts';
import { Refusal } from '../system/errors.ts';
import { count } from '../system/words.ts';
import type { FileOptions } from './options.ts';
import { describeProblems, type Session, warnOf } from './session.ts';

const MANY_FILES = 5000;

/** Everything in the files under the paths, with what is wrong with it. */
export async function readSuiteFiles(paths: readonly string[], options: FileOptions, session: Session) {
  const roots = searchRoots(paths, options.testDir);
  const loader = new SuiteLoader();
  const files = findSuiteFiles(roots);
  // V8 lets garbage grow to several times what is in use, and with this many suites that is hundreds of MiB.
  if (files.length > MANY_FILES) (await import('node:v8')).setFlagsFromString('--heap-growing-percent=30');
  const suites = files.flatMap((file) => loader.loadFile(file));
  await warnOf(loader.warnings, session);
  return { suites, problems: loader.problems, where: roots.join(', ') };
}

/** The suites to run. One broken file stops them all: a run without it would look greener than it is. */
export async function loadSuites(paths: readonly string[], options: FileOptions, session: Session): Promise<Suite[]> {
  const { suites, problems, where } = await readSuiteFiles(paths, options, session);
  if (problems.length === 0) return selectSuites(suites, options, where);
  const message = `${count(problems.length, 'problem')} in the suite files; nothing was run.`;
  throw new Refusal(message, await describeProblems(problems, session));
}
