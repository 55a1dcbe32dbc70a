import { ROOT } from '../root.js';
import { launch } from './children.js';

/** Runs a command to its end on this terminal, and throws unless it exits with `expectedCode`. */
export async function run(command, args, { expectedCode = 0, ...options } = {}) {
  const code = await launch(command, args, { cwd: ROOT, stdio: 'inherit', ...options }).exited;
  if (code === expectedCode) return;
  throw new Error(`${[command, ...args].join(' ')} ${code === null ? 'was interrupted' : `exited with ${code}`}`);
}

export function node(args, options) {
  return run(process.execPath, args, options);
}

export function npm(args, options) {
  // On Windows npm is a batch file, which only a shell can start.
  return run('npm', args, { shell: process.platform === 'win32', ...options });
}
