import { lstatSync, mkdirSync, realpathSync, unlinkSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../root.js';

/**
 * To install from git, npm runs a second `npm install` in a temporary clone, and that one inherits `--global`. So it
 * installs no dependencies, and it replaces the package's empty global folder with a link to the clone. The package is
 * then unpacked through the link and deleted with the clone, while npm reports success. This puts the folder back.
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
}
