import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import { launch } from '../scripts/processes/children.js';

const MEMORY_HOOK = fileURLToPath(new URL('peak-memory.cjs', import.meta.url));

/**
 * Gives one row for each contender of a scenario at one size.
 *
 * `scenario.setUp(size, dir)` returns `{ contenders, check, stop }`. A contender is `{ name, args, env, check }`, where
 * `args` go to Node, and the first is the baseline. Both checks follow every run and throw when work was left out.
 */
export async function measure(scenario, size, repeats) {
  const dir = mkdtempSync(join(tmpdir(), 'reprise-bench-'));
  process.once('exit', () => rmSync(dir, { recursive: true, force: true }));
  const trial = { dir, ...(await scenario.setUp(size, dir)) };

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

async function peakMiB(contender, trial) {
  const file = join(trial.dir, 'peak-memory');
  await runOnce({ ...contender, args: ['--require', MEMORY_HOOK, ...contender.args] }, trial, {
    PEAK_MEMORY_FILE: file,
  });
  return Number(readFileSync(file, 'utf8')) / 1024;
}

/** Milliseconds from spawn to exit. */
async function runOnce(contender, trial, env) {
  const start = performance.now();
  const { child, exited } = launch(process.execPath, contender.args, {
    cwd: trial.dir,
    env: { ...process.env, ...contender.env, ...env },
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
