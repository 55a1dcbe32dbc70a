import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { launch } from '../scripts/processes/children.js';

/**
 * Gives one row for each contender of a scenario at one size.
 *
 * `scenario.setUp(size, dir)` returns `{ contenders, check, stop }`. A contender is `{ name, command, args,
 * env, cwd, check }`, where `command` is Node by default; the first is the baseline. Both checks follow every run and throw when work was left out.
 */
export async function measure(scenario, size, repeats, options = {}) {
  const dir = mkdtempSync(join(tmpdir(), 'reprise-bench-'));
  process.once('exit', () => rmSync(dir, { recursive: true, force: true }));
  const trial = { dir, ...(await scenario.setUp(size, dir, options)) };

  try {
    // These runs are not timed, so they also warm the file cache and the app.
    const results = [];
    for (const contender of trial.contenders) {
      results.push({ contender, peakMiB: await peakMiB(contender, trial), times: [] });
    }
    // Taking turns, in alternating order, spreads a slow spell of the machine over all contenders.
    for (let round = 0; round < repeats; round++) {
      for (const { contender, times } of round % 2 ? results.toReversed() : results) {
        times.push(await runOnce(contender, trial));
      }
    }
    return results.map(({ contender, peakMiB, times }) => ({
      size,
      contender: contender.name,
      times,
      medianMs: median(times),
      ratio: median(times) / median(results[0].times),
      peakMiB,
    }));
  } finally {
    await trial.stop?.();
  }
}

/** Node cannot ask for a child's peak memory, and GNU time can. */
async function peakMiB(contender, trial) {
  const file = join(trial.dir, 'peak-memory');
  const { command = process.execPath, args } = contender;
  await runOnce({ ...contender, command: 'time', args: ['-f', '%M', '-o', file, command, ...args] }, trial);
  return Number(readFileSync(file, 'utf8')) / 1024;
}

/** Milliseconds from spawn to exit. */
async function runOnce(contender, trial) {
  const start = performance.now();
  const { child, exited } = launch(contender.command ?? process.execPath, contender.args, {
    cwd: contender.cwd ?? trial.dir,
    env: { ...process.env, ...contender.env },
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  const [code, stdout, stderr] = await Promise.all([exited, text(child.stdout), text(child.stderr)]);
  const elapsed = performance.now() - start;

  if (code !== 0) throw new Error(`${contender.name} exited with ${code}.\n${stdout}${stderr}`);
  try {
    await contender.check?.(stdout);
    await trial.check?.();
  } catch (error) {
    throw new Error(`${contender.name} did not do all of the work.\n${error.message}`);
  }
  return elapsed;
}

function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  const middle = (sorted.length - 1) / 2;
  return (sorted[Math.floor(middle)] + sorted[Math.ceil(middle)]) / 2;
}
