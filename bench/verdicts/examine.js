import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { CACHE } from '../apps/install.js';
import { createInstance } from '../apps/instance.js';
import { record, replay, runLive } from '../apps/runs.js';
import { cacheOf } from './cache.js';
import { findCandidates } from './candidates.js';
import { inSeededOrder, plant } from './mutants.js';
import { PLAN } from './plan.js';
import { controlLine, mutantLine } from './print.js';

const MUTANTS_BETWEEN_CONTROLS = 15;

/** Gives one app's results: its controls, and each mutant with its two verdicts. It stops at a control that is not green. */
export async function examine(app, options) {
  const started = Date.now();
  const result = { app: app.name, version: app.version, language: app.language, controls: [], mutants: [] };
  mkdirSync(join(CACHE, 'runs'), { recursive: true });
  const dir = mkdtempSync(join(CACHE, 'runs', `${app.name}-`));
  let instance;
  try {
    instance = await createInstance(app, dir);
    const trial = { ...options, instance, result, cache: cacheOf(app) };
    await (options.replays ? replayUnchanged(trial) : tryMutants(trial));
  } catch (error) {
    result.refusal = error.message;
  } finally {
    await instance?.database.stop();
  }
  if (options.keep || result.refusal || result.controls.some(({ verdict }) => verdict !== 'green')) result.files = dir;
  else rmSync(dir, { recursive: true });
  return { ...result, seconds: secondsSince(started) };
}

async function replayUnchanged(trial) {
  await recordUnchanged(trial);
  for (let count = 0; count < trial.replays; count++) await control(trial, 'replay', replay);
}

async function tryMutants(trial) {
  const { instance, result, quota, liveOnly, mutantId } = trial;
  await requireGreen(trial, 'live', runLive);
  const mutants = await chooseMutants(trial);
  if (!liveOnly) {
    await recordUnchanged(trial);
    await requireGreen(trial, 'replay', replay);
  }

  const checkControls = async () => {
    await instance.app.build?.(instance);
    await requireGreen(trial, 'live', runLive);
    if (!liveOnly) await requireGreen(trial, 'replay', replay);
  };
  for (const [index, mutant] of mutants.entries()) {
    if (result.mutants.filter(({ live }) => live.verdict === 'red').length >= quota) break;
    if (index > 0 && index % MUTANTS_BETWEEN_CONTROLS === 0) await checkControls();
    result.mutants.push(await tryMutant(trial, mutant));
    console.error(mutantLine(result.mutants.at(-1)));
  }
  // A single mutant stays in place, with the output of its runs, to be looked into.
  if (!mutantId) await checkControls();
}

async function chooseMutants({ instance, reprise, result, cache, reuseLive, seed, mutantId }) {
  const key = ['candidates', PLAN[instance.app.name].files.source];
  const candidates = (reuseLive && cache.get(key)) || (await findCandidates(instance, reprise));
  cache.set(key, candidates);
  result.candidates = candidates.length;
  if (!mutantId) return inSeededOrder(candidates, seed);

  const mutant = candidates.find(({ id }) => id === mutantId);
  if (!mutant) throw new Error(`No mutant on the lines that the suites run has the id ${mutantId}.`);
  return [mutant];
}

async function tryMutant(trial, mutant) {
  const { instance, reprise, cache, reuseLive, liveOnly, mutantId } = trial;
  const started = Date.now();
  const key = ['live', mutant.id, mutant.after];
  const known = reuseLive && !mutantId ? cache.get(key) : undefined;
  if (known && liveOnly) return { ...mutant, live: known, seconds: 0 };

  const restore = plant(instance.source, mutant);
  try {
    const live = (await buildFailure(instance)) ?? known ?? (await runLive(instance, reprise));
    // A start that failed is tried again next time, because an interrupted run looks just the same.
    const hasVerdict = ['red', 'green'].includes(live.verdict);
    if (hasVerdict) cache.set(key, live);
    const replayed = hasVerdict && !liveOnly ? await replay(instance, reprise) : undefined;
    return { ...mutant, live, replay: replayed, seconds: secondsSince(started) };
  } finally {
    if (!mutantId) restore();
  }
}

async function buildFailure(instance) {
  try {
    await instance.app.build?.(instance);
  } catch (error) {
    return { verdict: 'no-start', reason: error.message };
  }
}

async function recordUnchanged(trial) {
  trial.result.blindSpots = (await requireGreen(trial, 'record', record)).blindSpots;
}

async function control({ instance, reprise, result }, name, run) {
  const started = Date.now();
  const outcome = await run(instance, reprise);
  const { verdict, reason } = outcome;
  result.controls.push({ name, verdict, reason, afterMutants: result.mutants.length, seconds: secondsSince(started) });
  console.error(controlLine(result.app, result.controls.at(-1)));
  return outcome;
}

async function requireGreen(trial, name, run) {
  const outcome = await control(trial, name, run);
  if (outcome.verdict !== 'green') throw new Error(`The unchanged app is not green (${name}): ${outcome.reason}`);
  return outcome;
}

function secondsSince(start) {
  return (Date.now() - start) / 1000;
}
