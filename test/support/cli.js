import { spawn } from 'node:child_process';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const BIN = join(ROOT, 'bin/reprise.js');

/** The tester's own proxy, colour and Reprise settings must not decide a result. */
export function cleanEnv(extra = {}) {
  const own = /^(REPRISE_|KEPLOY_|(https?|all|no)_proxy$|NO_COLOR$|FORCE_COLOR$|CI$)/i;
  const inherited = Object.fromEntries(Object.entries(process.env).filter(([name]) => !own.test(name)));
  return { ...inherited, XDG_CONFIG_HOME: join(tmpdir(), 'reprise-test-no-login'), ...extra };
}

/**
 * A temporary working directory that lasts for one test. `files` maps a path to text, to bytes, or to a value that is
 * written as JSON (which is YAML too).
 */
export function project(files = {}) {
  const dir = realpathSync(mkdtempSync(join(tmpdir(), 'reprise-test-')));
  onTestFinished(() => rmSync(dir, { recursive: true, force: true }));

  const write = (path, content) => {
    mkdirSync(dirname(join(dir, path)), { recursive: true });
    const asIs = typeof content === 'string' || Buffer.isBuffer(content);
    writeFileSync(join(dir, path), asIs ? content : JSON.stringify(content, null, 2));
  };
  for (const [path, content] of Object.entries(files)) write(path, content);

  const start = (args, { env, cwd = dir, ...options } = {}) => {
    const child = spawn(process.execPath, [BIN, ...args], { cwd, env: cleanEnv(env), ...options });
    onTestFinished(() => child.kill());
    return { child, finished: collect(child) };
  };
  return {
    dir,
    write,
    start,
    /** The text of all files under a folder. */
    everything: (path) =>
      readdirSync(join(dir, path), { recursive: true, withFileTypes: true })
        .map((entry) => (entry.isFile() ? readFileSync(join(entry.parentPath, entry.name), 'utf8') : ''))
        .join('\n'),
    remove: (path) => rmSync(join(dir, path), { recursive: true }),
    read: (path) => readFileSync(join(dir, path), 'utf8'),
    /** Runs the built binary; resolves to `{ code, signal, stdout, stderr, json }`. */
    run: (args, options) => start(args, options).finished,
  };
}

export function collect(child) {
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) {
    child[name].setEncoding('utf8').on('data', (text) => {
      output[name] += text;
    });
  }
  return new Promise((resolve, reject) => {
    child.on('error', reject);
    child.on('close', (code, signal) =>
      resolve({
        code,
        signal,
        ...output,
        get json() {
          return /^[[{]/.test(output.stdout) ? JSON.parse(output.stdout) : undefined;
        },
      }),
    );
  });
}
