// Is an unchanged app green every time? Each is recorded once, with its schedulers on, and replayed in hard conditions.
import { cpSync, existsSync, mkdirSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { launch } from '../../scripts/processes/children.js';
import { main } from '../../scripts/processes/main.js';
import { CACHE } from '../apps/install.js';
import { createInstance } from '../apps/instance.js';
import { record, replay } from '../apps/runs.js';
import { describeMachine } from '../print.js';
import { readOptions } from './options.js';

const DAYS_ON = [0, 2, 400];

await main(async () => {
  const { apps, replays, jobs, reprise } = readOptions(process.argv.slice(2));
  const trials = [];
  try {
    await inTurns(apps, jobs, async (app) => trials.push(await recorded(app, reprise)));
    const rounds = [...Array(replays).keys()];
    const calm = Math.ceil((replays * 2) / 3);
    const replayAll = (some) => inTurns(trials, jobs, (trial) => replayRounds(trial, some, reprise));
    await replayAll(rounds.slice(0, calm));
    await whileBusy(() => replayAll(rounds.slice(calm)));
  } finally {
    for (const { instance } of trials) await instance.database.stop();
  }

  console.log('\n| App | Recorded at the first attempt | Blind spots | Green replays |\n|---|---|---|---|');
  for (const { instance, recording, green } of trials) {
    const { app, dir } = instance;
    const spots = recording.blindSpots?.length ?? '';
    console.log(`| ${app.name} ${app.version} | ${recording.verdict} | ${spots} | ${green} of ${replays} |`);
    if (green === replays) rmSync(dir, { recursive: true });
  }
  console.log(`\n${describeMachine()}`);
  const failed = trials.filter(({ green }) => green < replays).map(({ instance }) => instance.dir);
  if (failed.length > 0) throw new Error(`An unchanged app was not green. Its files are kept: ${failed.join(', ')}`);
});

async function inTurns(items, jobs, work) {
  const waiting = items.values();
  const worker = async () => {
    for (const item of waiting) await work(item);
  };
  await Promise.all(Array.from({ length: jobs }, worker));
}

async function recorded(app, reprise) {
  mkdirSync(join(CACHE, 'runs'), { recursive: true });
  const instance = await createInstance(app, mkdtempSync(join(CACHE, 'runs', `${app.name}-`)));
  instance.env.BENCH_BACKGROUND = 'on';
  // A second suite gives the replays an order to change.
  cpSync(new URL(`suites/${app.name}.yaml`, import.meta.url), join(instance.dir, 'reprise/tests/visitor.yaml'));
  const recording = await record(instance, reprise);
  console.error(`${app.name}: record ${recording.verdict} ${recording.reason ?? ''}`);
  return { instance, recording, green: 0 };
}

async function replayRounds(trial, rounds, reprise) {
  const { instance } = trial;
  const suites = readdirSync(join(instance.dir, 'reprise/tests')).map((name) => `reprise/tests/${name}`);
  for (const round of trial.recording.verdict === 'green' ? rounds : []) {
    // Go reads the true time whatever the library says, so it has no other calendar to try.
    const days = instance.app.language === 'go' ? 0 : DAYS_ON[round % DAYS_ON.length];
    const later = { ...instance, env: { ...instance.env, ...calendar(days) } };
    const { verdict, reason } = await replay(later, reprise, round % 2 === 0 ? suites : suites.toReversed());
    if (verdict === 'green') trial.green++;
    else cpSync(join(instance.dir, 'replay.json'), join(instance.dir, `red-${round + 1}.json`));
    console.error(`${instance.app.name}: replay ${round + 1}, ${days} days on: ${verdict} ${reason ?? ''}`);
  }
}

/** Moves the clock of Reprise and of all that it starts, as if the whole machine were at a later day. */
function calendar(days) {
  if (days === 0) return {};
  const library = readdirSync('/usr/lib')
    .map((folder) => `/usr/lib/${folder}/faketime/libfaketimeMT.so.1`)
    .find(existsSync);
  if (!library) throw new Error('libfaketime is not installed.');
  return {
    LD_PRELOAD: library,
    FAKETIME: `+${days}d`,
    FAKETIME_DONT_FAKE_MONOTONIC: '1',
    FAKETIME_FORCE_MONOTONIC_FIX: '0',
  };
}

async function whileBusy(work) {
  const spinners = Array.from({ length: availableParallelism() }, () => launch(process.execPath, ['-e', 'for (;;);']));
  try {
    await work();
  } finally {
    for (const { stop } of spinners) await stop();
  }
}
