import { existsSync, mkdirSync, realpathSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname, isAbsolute, join, relative, resolve, sep } from 'node:path';
import { CannotRun, reasonOf } from './errors.ts';

/** The one folder, in the working directory, under which Reprise writes unasked. */
export const HOME = 'reprise';
export const STORE = join(HOME, '.store');
export const REGISTRY_FILE = join(STORE, 'registry.db');

/** A reader sees the old content or the new, never a part. */
export function writeAtomically(path: string, content: string | Uint8Array, mode?: number): void {
  // Renaming over a link would cut it, and a fresh file would forget the permissions of the old.
  const existed = existsSync(path);
  const target = existed ? realpathSync(path) : path;
  const temporary = `${target}.${process.pid}.tmp`;
  try {
    mkdirSync(dirname(target), { recursive: true });
    writeFileSync(temporary, content, { mode: mode ?? (existed ? statSync(target).mode : 0o666), flush: true });
    renameSync(temporary, target);
  } catch (error) {
    if (existsSync(temporary)) rmSync(temporary);
    throw cannotWrite(path, error);
  }
}

/** Makes a folder that keeps itself out of git. */
export function makeIgnoredFolder(path: string): void {
  try {
    mkdirSync(path, { recursive: true });
    if (!existsSync(join(path, '.gitignore'))) writeFileSync(join(path, '.gitignore'), '*\n');
  } catch (error) {
    throw cannotWrite(path, error);
  }
}

export function cannotWrite(path: string, error: unknown): CannotRun {
  return new CannotRun(
    `cannot write ${displayPath(path)}: ${reasonOf(error)}. Make room or grant access, and run again.`,
  );
}

function leavesFolder(relativePath: string): boolean {
  return relativePath === '..' || relativePath.startsWith(`..${sep}`) || isAbsolute(relativePath);
}

/** Relative to the working directory where it lies under it, and with forward slashes on every system. */
export function displayPath(path: string): string {
  const fromHere = relative('.', path);
  return (leavesFolder(fromHere) ? resolve(path) : fromHere || '.').replaceAll(sep, '/');
}

/** The real path of a file that a suite asks to read. Throws when it, or a link on the way, leads outside. */
export function confinedPath(path: string): string {
  const real = existsSync(path) ? realpathSync(path) : resolve(path);
  if (leavesFolder(relative(realpathSync('.'), real))) {
    throw new Error('it lies outside the working directory, and a suite may read only files under it');
  }
  if (!statSync(real).isFile()) throw new Error('it is not a file');
  return real;
}

/** A name that is safe as a file's on every system. */
export function slugOf(name: string): string {
  return (
    name
      .toLowerCase()
      .replace(/[^\p{L}\p{N}]+/gu, '-')
      .replace(/^-|-$/g, '')
      .slice(0, 60) || 'suite'
  );
}
