import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readdirSync, readlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { BIN, cleanEnv, collect } from '../support/cli.js';
import { appSource, sandboxProject } from '../support/sandbox.js';
import { get, suiteFiles } from '../support/suites.js';

const UNSHARE = ['--user', '--map-root-user', '--mount'];
export const canMount = spawnSync('unshare', [...UNSHARE, 'true']).status === 0;

const step = (url) => get(url, 200, { id: url, response: { status: 200 } });
const STEPS = [step('/a'), step('/a?again')];
const RECORDING = 'reprise/recordings/a/recording.yaml';

/** The processes that work in a folder, whatever namespace they are in and whoever has adopted them. */
export function processesIn(dir) {
  const worksHere = (pid) => {
    try {
      return readlinkSync(`/proc/${pid}/cwd`) === dir;
    } catch {
      return false;
    }
  };
  return readdirSync('/proc').map(Number).filter(Boolean).filter(worksHere);
}

/** A project with a stored suite, a recording and a report, and the three commands that would add to them. */
export async function usedProject() {
  const sandbox = await sandboxProject(appSource(`{ '/a': () => call('GET', '/a') }`), suiteFiles({ a: STEPS }));
  const { work, service, flags } = sandbox;
  // What a killed command leaves behind goes with the project.
  const env = { ...sandbox.env, TMPDIR: join(work.dir, 'tmp') };
  mkdirSync(env.TMPDIR);
  onTestFinished(() => {
    for (const pid of processesIn(work.dir)) process.kill(pid, 'SIGKILL');
  });

  work.write('edited.json', { description: 'edited', steps: STEPS });
  const live = ['--base-url', service.url];
  const create = ['create-test-suite', '--file', 'reprise/tests/a.json', '--create-branch', 'work', ...live, '--json'];
  const { suite_id, branch_id, revision } = (await work.run(create)).json;
  const stored = ['--branch-id', branch_id, '--suite-id', suite_id];
  const { test_run_id } = await sandbox.record(['reprise/tests']);
  const recording = work.read(RECORDING);
  return {
    work,
    env,
    commands: {
      run: ['test-suite', ...live],
      record: ['record', 'sandbox', 'reprise/tests', ...flags],
      update: ['update-test-suite', ...stored, '--file', 'edited.json', ...live],
    },
    /** Acts while the next request to the service waits for its answer. */
    atNextRequest: (act) => service.server.prependOnceListener('request', act),
    async expectWhole(run = (args) => work.run(args, { env }), read = work.read) {
      expect(read(RECORDING)).toBe(recording);
      const suite = (await run(['get-test-suite', ...stored, '--json'])).json;
      expect(suite).toMatchObject({ revision, steps: STEPS });
      expect((await run(['report', test_run_id, '--json'])).json).toMatchObject({ test_run_id, status: 'all_passed' });
    },
    replay: ['test', 'sandbox', 'reprise/tests', ...flags],
  };
}

/** Runs a shell script that mounts something, in a namespace that lasts for the test and that `run` enters. */
export async function withMounts({ work, env }, script) {
  const holder = spawn('unshare', [...UNSHARE, 'sh', '-ec', `${script}; cd /; echo mounted; read end`], {
    cwd: work.dir,
  });
  onTestFinished(() => holder.kill());
  const [said] = await Promise.race([once(holder.stdout, 'data'), once(holder.stderr, 'data')]);
  expect(String(said)).toBe('mounted\n');
  const root = `/proc/${holder.pid}/root${work.dir}`;
  const enter = ['--target', String(holder.pid), '--user', '--mount', '--preserve-credentials', `--wd=${root}`];
  return {
    path: (name) => join(root, name),
    shell: (line) => execFileSync('nsenter', [...enter, 'sh', '-ec', line]),
    run: (args) => collect(spawn('nsenter', [...enter, process.execPath, BIN, ...args], { env: cleanEnv(env) })),
  };
}

export function expectPlainWords({ stdout, stderr }, words) {
  expect(stdout + stderr).toMatch(words);
  expect(stdout + stderr).not.toMatch(/^\s+at .*:\d+|bug in Reprise/m);
}
