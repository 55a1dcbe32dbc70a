import { mkdirSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { output } from './commands.js';
import { ownFile } from './install.js';

export const pythonOf = (home) => join(home, 'venv/bin/python');

/** Installs the app's requirements, and moves its own package to `source`, so that only a copy of it can be imported. */
export async function installFromPyPi(app, home) {
  await output(['python3', '-m', 'venv', join(home, 'venv')]);
  await output([pythonOf(home), '-m', 'pip', 'install', '--no-deps', '--requirement', ownFile(app, app.lockFile)]);
  const packages = await output([pythonOf(home), '-c', 'import sysconfig; print(sysconfig.get_path("purelib"))']);
  mkdirSync(join(home, 'source'));
  renameSync(join(packages.trim(), app.name), join(home, 'source', app.name));
}

export function pythonEnv(source) {
  // Python trusts cached bytecode when the file's size and second are the same, which can be true of two edits in a row.
  return { PYTHONPATH: source, PYTHONDONTWRITEBYTECODE: '1' };
}
