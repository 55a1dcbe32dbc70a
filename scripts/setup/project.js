// This runs before anything is installed, so it and what it imports use only Node's own modules.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { npm } from '../processes/run.js';
import { ROOT } from '../root.js';

export async function installAndBuild() {
  if (!isInstalled(ROOT)) await install();
  await npm(['run', '--silent', 'build']);
}

function install() {
  // No dependency needs its install script, and our own `prepare` would come back here.
  const scripts = '--ignore-scripts';
  // The npm that started us hands down its own settings, such as --global and --omit=dev.
  const overrides = ['--global=false', '--include=dev'];
  return npm(['ci', scripts, ...overrides, '--no-audit', '--no-fund']);
}

/** Compares versions, not file times: changing branches touches the lock file without changing what it asks for. */
export function isInstalled(dir) {
  const { packages } = readJson(join(dir, 'package-lock.json'));
  return Object.entries(packages).every(([path, { version, optional }]) => {
    if (path === '') return true;
    const manifest = join(dir, path, 'package.json');
    return existsSync(manifest) ? readJson(manifest).version === version : optional;
  });
}

function readJson(file) {
  return JSON.parse(readFileSync(file, 'utf8'));
}
