import type { StepResult } from '../runner/results.ts';
import { CannotRun } from '../system/errors.ts';
import { sleep } from '../system/sleep.ts';
import { mayHaveExpired } from './clock/expiry.ts';
import { learnedRecording } from './matching/learned.ts';
import { Learner } from './matching/learner.ts';
import { Player } from './matching/player.ts';
import { protocolNamed } from './protocols/index.ts';
import type { Take } from './record.ts';
import { waitUntil } from './recording/activity.ts';
import { parseRecording, recordingText } from './recording/format.ts';
import type { Recording } from './recording/model.ts';
import { type Replayed, SuiteReplay } from './replay.ts';
import type { Sandbox } from './sandbox.ts';
import type { Act } from './stage.ts';
import { startLearning } from './start-replay.ts';
import { MADE, WAIT_MS } from './thresholds.ts';

const ADVICE =
  'The suite passed against the real dependencies, but not from its own mocks in a fresh app, so nothing was written. ' +
  'The app may depend on something that is not captured (a file, a Unix socket), or decide by chance or by the clock.';

interface Verified extends Replayed {
  recording?: Recording;
  neededFrozenTime?: boolean;
  mayHaveTimers?: boolean;
  /** How many blind spots and short values it had to forgive. */
  doubts: number;
}

/** How an attempt departs from the plain one. */
interface Conditions extends Pick<Act, 'frozen'> {
  idleMs?: number;
  isPaced?: boolean;
}

/** The second gate: the suite alone, in a fresh app, from the mocks as they will be stored. It also learns the noise. */
export async function verify(take: Take, draft: Recording, sandbox: Sandbox): Promise<Verified> {
  const text = recordingText(sandbox.credentials.hide(draft));
  await sleep(take.endedAt + WAIT_MS.betweenGates - Date.now(), sandbox.context.signal);
  const first = await attempt(take, text, sandbox, {});

  const idleMs = Math.min(take.endedAt - Date.parse(draft.recorded_at) + WAIT_MS.betweenGates, WAIT_MS.idle);
  const conditions = first.mayHaveTimers ? { idleMs } : {};
  let best = first.mayHaveTimers ? await attempt(take, text, sandbox, conditions) : first;
  // The app may have stopped waiting for a slow call. A quick answer then makes a difference that is ours, and no noise.
  const hasSlowCalls = draft.steps.some(({ calls }) => calls.some(({ pace }) => pace && !pace.outlasts_step));
  if (hasSlowCalls && best.doubts > 0) {
    const paced = await attempt(take, text, sandbox, { ...conditions, isPaced: true });
    if (paced.doubts < best.doubts) best = paced;
  }
  if (best.recording) return best;

  // Something that lives for a moment has expired by now, and will have in every replay.
  const isExpiry = first.result.steps.some(
    ({ status, index, response }) => status === 'failed' && mayHaveExpired(draft, index, response?.status),
  );
  for (const aheadMs of isExpiry ? [WAIT_MS.betweenGates, 0] : []) {
    const frozen = await attempt(take, text, sandbox, { frozen: { at: draft.recorded_at, aheadMs } });
    if (frozen.recording) return { ...frozen, neededFrozenTime: true };
  }
  return first;
}

async function attempt(take: Take, text: string, sandbox: Sandbox, conditions: Conditions): Promise<Verified> {
  const { frozen, idleMs = 0, isPaced } = conditions;
  const { suite } = take.result;
  const { credentials, stage } = sandbox;
  const draft = credentials.restore(parseRecording(suite.name, text));
  const learner = new Learner(draft, protocolNamed, { reveal: credentials.reveal, isFrozen: !!frozen, isPaced });
  const player = new Player(learner.playback, learner, credentials.add);
  try {
    await startLearning(sandbox, player, learner, frozen);
  } catch (error) {
    if (!(error instanceof CannotRun)) throw error;
    return { ...failedAtStart(take, `the app did not start from the new mocks: ${error.message}`), doubts: Infinity };
  }
  const { timers } = learner;
  timers.watch();
  await waitUntil(() => timers.isSettled, idleMs, sandbox.context.signal);
  const { result, steps } = await new SuiteReplay(suite, draft, player, sandbox).run({ isLast: true });
  await stage.stop();
  if (result.verdict !== 'passed') {
    const advised = steps.map((step) => (step.advice ? { ...step, advice: ADVICE } : step));
    return { result, steps: advised, mayHaveTimers: !timers.isSettled, doubts: Infinity };
  }
  const mayHaveTimers = timers.areLikely(({ mock }) => learner.uses.get(mock)?.steps ?? []);
  const recording = credentials.hideNamed(learnedRecording(learner));
  const short = learner.filled.filter(({ hole, actual }) => hole.kind === 'made' && actual.length < MADE.distinct);
  return { ...take, mayHaveTimers, recording, doubts: (recording.blind_spots?.length ?? 0) + short.length };
}

export function failedAtStart({ result, steps }: Replayed, message: string): Replayed {
  const fail = (first: StepResult): StepResult => ({
    ...first,
    status: 'failed',
    failures: [{ type: 'mock', blame: 'app', message, at: first.step.at }],
  });
  return {
    steps,
    result: {
      ...result,
      verdict: 'failed',
      steps: result.steps.map((step, index) => (index === 0 ? fail(step) : step)),
    },
  };
}
