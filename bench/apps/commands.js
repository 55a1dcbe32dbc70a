import { launch } from '../../scripts/processes/children.js';

/** Runs `[program, ...args]` to its end, or stops it after `limitMs`. `env` adds to this process's environment. */
export async function attempt([program, ...args], { cwd, env, input, limitMs } = {}) {
  const { child, exited, stop } = launch(program, args, { cwd, env: { ...process.env, ...env } });
  // A program that fails early closes its input, and its exit code tells more than the broken pipe does.
  child.stdin.on('error', () => {}).end(input);
  let timedOut = false;
  const giveUp = () => {
    timedOut = true;
    stop();
  };
  const timer = limitMs && setTimeout(giveUp, limitMs);
  const [stdout, stderr, code] = await Promise.all([textOf(child.stdout), textOf(child.stderr), exited]);
  clearTimeout(timer);
  return { code, stdout, stderr, timedOut };
}

/** Gives what a command prints, and throws unless it succeeds. */
export async function output(command, options) {
  const { code, stdout, stderr } = await attempt(command, options);
  if (code !== 0) throw new Error(`${command.join(' ')} failed:\n${`${stdout}${stderr}`.slice(-3000)}`);
  return stdout;
}

/** `['php', '-r', 'a b']` gives `php -r 'a b'`. */
export function forShell(command) {
  return command.map((word) => (/^[\w./:=@-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`)).join(' ');
}

async function textOf(stream) {
  return Buffer.concat(await stream.toArray()).toString();
}
