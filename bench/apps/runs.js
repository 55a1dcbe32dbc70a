import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { attempt, forShell } from './commands.js';
import { DidNotStart, START_LIMIT_SECONDS, whileRunning } from './instance.js';
import { readVerdict } from './verdict.js';

/** An unchanged app needs a few seconds. A mutant that loops for ever would otherwise use up the time-out of every step. */
const RUN_LIMIT_MS = 120_000;
/** A recording starts the app several times. */
const RECORD_LIMIT_MS = 600_000;

/** Runs the suites against the app and its real database, from fresh data. Reprise is only the HTTP client here. */
export async function runLive(instance, reprise) {
  await instance.database.reset();
  try {
    return await whileRunning(instance, () => runSuites(instance, reprise));
  } catch (error) {
    if (error instanceof DidNotStart) return { verdict: 'no-start', reason: error.message };
    throw error;
  }
}

/** Runs the suites against an app that is already listening. */
export function runSuites(instance, reprise) {
  return run(instance, 'live', [...reprise, 'test-suite', '--base-url', instance.url]);
}

export async function record(instance, reprise) {
  await instance.database.reset();
  return run(instance, 'record', [...reprise, 'record', 'sandbox', ...sandboxFlags(instance)], RECORD_LIMIT_MS);
}

/** The database is dropped first, so a call that got past Reprise could not be answered. */
export async function replay(instance, reprise, flags = []) {
  await instance.database.drop();
  return run(instance, 'replay', [...reprise, 'test', 'sandbox', ...sandboxFlags(instance), ...flags]);
}

function sandboxFlags({ app, command, url }) {
  return [
    ...['--command', `exec ${forShell(command)}`, '--app-url', url, '--capture', 'namespace'],
    ...['--ready-path', app.readyPath, '--ready-timeout', String(START_LIMIT_SECONDS)],
  ];
}

/** Leaves the command in NAME.sh and what it printed in NAME.json and NAME.log, for whoever looks into a verdict. */
async function run({ dir, env }, name, command, limitMs = RUN_LIMIT_MS) {
  const settings = Object.entries(env).map((pair) => pair.join('='));
  const script = `${forShell(['cd', dir])} && ${forShell(['env', ...settings, ...command])} "$@"\n`;
  writeFileSync(join(dir, `${name}.sh`), script);
  const result = await attempt([...command, '--json'], { cwd: dir, env, limitMs });
  writeFileSync(join(dir, `${name}.json`), result.stdout);
  writeFileSync(join(dir, `${name}.log`), result.stderr);
  return readVerdict(result);
}
