import { existsSync, rmSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { run } from '../processes/run.js';

const VERSION = '5.2.7';
const HOME = join(process.env.XDG_CACHE_HOME ?? join(homedir(), '.cache'), 'reprise-test', `moto-${VERSION}`);
export const MOTO_PYTHON = join(HOME, 'bin/python');

/** moto imitates AWS, and checks signatures as AWS does. It serves examples/aws. */
export async function installMoto() {
  const marker = join(HOME, 'installed');
  if (existsSync(marker)) return;
  rmSync(HOME, { recursive: true, force: true });
  await run('python3', ['-m', 'venv', HOME]);
  await run(MOTO_PYTHON, ['-m', 'pip', 'install', '--quiet', `moto[s3]==${VERSION}`, 'flask', 'flask-cors']);
  writeFileSync(marker, '');
}
