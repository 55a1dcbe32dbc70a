import { cpSync, existsSync, lstatSync, mkdirSync, readFileSync, realpathSync, unlinkSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../root.js';

/**
 * To install from git, npm runs a second `npm install` in a temporary clone, and that one inherits `--global`. So it
 * installs nothing in the clone, and it replaces the package's global folder, with the dependencies already in it, by a
 * link to the clone. The package is then unpacked through the link and deleted with the clone, while npm reports
 * success. This puts the folder back, and takes its dependencies from the clone, which must have them by now.
 */
export function undoLinkToTemporaryClone() {
  const { npm_config_global, npm_config_global_prefix, npm_package_name, _PACOTE_NO_PREPARE_ } = process.env;
  // Only that second install has the last of these; the link made by `npm link` or `npm install -g .` is meant.
  if (npm_config_global !== 'true' || !_PACOTE_NO_PREPARE_) return;

  const lib = process.platform === 'win32' ? '' : 'lib';
  const folder = join(npm_config_global_prefix, lib, 'node_modules', npm_package_name);
  const isLink = lstatSync(folder, { throwIfNoEntry: false })?.isSymbolicLink();
  if (!isLink || realpathSync(folder) !== realpathSync(ROOT)) return;
  unlinkSync(folder);
  mkdirSync(folder);
  for (const path of installedForUsers()) cpSync(join(ROOT, path), join(folder, path), { recursive: true });
}

/** The lock file also lists the binaries of other platforms, which are not installed. */
function installedForUsers() {
  const { packages } = JSON.parse(readFileSync(join(ROOT, 'package-lock.json'), 'utf8'));
  return Object.keys(packages).filter((path) => path !== '' && !packages[path].dev && existsSync(join(ROOT, path)));
}
