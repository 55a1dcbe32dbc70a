import { createHash } from 'node:crypto';
import { copyFileSync, existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { output } from './commands.js';

const USER_CACHE = process.env.XDG_CACHE_HOME ?? join(homedir(), '.cache');
export const CACHE = resolve(process.env.BENCH_CACHE ?? join(USER_CACHE, 'reprise-bench'));

/** The path of one of our own files about an app, such as its suites or its list of requirements. */
export function ownFile(app, name) {
  return fileURLToPath(new URL(`${app.name}/${name}`, import.meta.url));
}

/** Where the app is installed. The name changes with whatever is pinned, so a stale installation is never used. */
export function homeOf(app) {
  const pins = app.lockFile ? readFileSync(ownFile(app, app.lockFile)) : '';
  const digest = createHash('sha256').update(pins).digest('hex').slice(0, 8);
  return join(CACHE, 'apps', `${app.name}-${app.version}-${digest}`);
}

export async function install(app) {
  const home = homeOf(app);
  const marker = join(home, 'installed');
  if (existsSync(marker)) return;
  console.error(`Installing ${app.name} ${app.version} into ${home}`);
  rmSync(home, { recursive: true, force: true });
  mkdirSync(home, { recursive: true });
  await app.install(home);
  writeFileSync(marker, '');
}

/** Installs what the app's own package.json and lock file name, into `home/source`. */
export async function installFromNpm(app, home) {
  const source = join(home, 'source');
  mkdirSync(source);
  for (const name of ['package.json', app.lockFile]) copyFileSync(ownFile(app, name), join(source, name));
  await output(['npm', 'ci', '--prefix', source, '--ignore-scripts', '--no-audit', '--no-fund'], { cwd: source });
}
