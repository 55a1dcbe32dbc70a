import { lstatSync } from 'node:fs';
import { join } from 'node:path';
import type { Draft } from '../../authoring/draft.ts';
import { defaultFolder } from '../../suite/discover.ts';
import { CannotRun, Refusal } from '../../system/errors.ts';
import { cannotWrite, displayPath, HOME, slugOf } from '../../system/files.ts';
import type { Session } from '../session.ts';

export interface WriteOptions {
  dir?: string;
  testDir?: string;
  force?: boolean;
}

/** A file for each draft. Refuses before anything is sent or written, when one is there already. */
export function filesFor(drafts: readonly Draft[], { dir, testDir, force }: WriteOptions, session: Session): string[] {
  const folder = displayPath(dir ?? testDir ?? defaultFolder() ?? join(HOME, 'tests'));
  // A new reprise/tests would take the place of Keploy's folder, and those suites would stop running unnoticed.
  if (/^keploy(?:\/|$)/.test(folder))
    throw new CannotRun(
      `the suites are in ${folder}, and Reprise never writes under keploy/. Pass --dir with another folder.`,
    );
  const current = testDir === undefined ? defaultFolder() : undefined;
  if (current?.startsWith('keploy/') && `${folder}/`.startsWith(`${HOME}/tests/`))
    session.warn(`once ${HOME}/tests exists, the suites in ${current} run only when you name that folder. Move them.`);
  const files: string[] = [];
  for (const { name } of drafts) {
    let file = `${folder}/${slugOf(name)}.yaml`;
    for (let number = 2; files.includes(file); number++) file = `${folder}/${slugOf(name)}-${number}.yaml`;
    files.push(file);
  }
  if (!force) refuseTaken(files);
  return files;
}

export function refuseTaken(files: readonly string[]): void {
  const taken = files.filter(isTaken);
  if (taken.length === 0) return;
  throw new Refusal(
    `nothing was written, because these exist: ${taken.join(', ')}. Pass --force to replace them, or --dir with another folder.`,
  );
}

/** A link that leads nowhere counts too. */
function isTaken(file: string): boolean {
  try {
    return lstatSync(file, { throwIfNoEntry: false }) !== undefined;
  } catch (error) {
    throw cannotWrite(file, error);
  }
}

/** What `generate` and `import` have done. */
export interface Written {
  files: string[];
  /** Variables to pass with `--secret`. */
  secrets: string[];
}
