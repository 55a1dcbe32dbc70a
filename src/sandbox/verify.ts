import { stringifyJson } from '../json/text.ts';
import type { StepResult } from '../runner/results.ts';
import { stepStructure, suiteDocument } from '../suite/document.ts';
import type { Suite } from '../suite/model.ts';
import { CannotRun } from '../system/errors.ts';
import { sleep } from '../system/sleep.ts';
import { mayHaveExpired } from './clock/expiry.ts';
import { Learner } from './matching/learner.ts';
import { isCloseTo, timesIn } from './noise/times.ts';
import { protocolNamed } from './protocols/index.ts';
import type { Take } from './record.ts';
import { waitUntil } from './recording/activity.ts';
import { parseRecording, recordingText } from './recording/format.ts';
import type { Recording } from './recording/model.ts';
import { type Replayed, SuiteReplay } from './replay.ts';
import type { Sandbox } from './sandbox.ts';
import type { Act } from './stage.ts';
import { startLearning } from './start-replay.ts';

const ADVICE =
  'The suite passed against the real dependencies, but not from its own mocks in a fresh app, so nothing was written. ' +
  'The app may depend on something that is not captured (a file, a Unix socket), or decide by chance or by the clock.';

type Verified = Replayed & { recording?: Recording; neededFrozenTime?: boolean; mayHaveTimers?: boolean };

/** Whatever the app derives from the clock in whole seconds must differ in this run, to be learned. */
const SECOND_MS = 1000;
/** The longest that a fresh app is left without a request, to show which writes it makes by itself. */
const IDLE_MS = 5000;

/** The second gate: the suite alone, in a fresh app, from the mocks as they will be stored. It also learns the noise. */
export async function verify(take: Take, draft: Recording, sandbox: Sandbox): Promise<Verified> {
  const text = recordingText(sandbox.credentials.hide(draft));
  await sleep(take.endedAt + SECOND_MS - Date.now(), sandbox.context.signal);
  const first = await attempt(take, text, sandbox);
  const idleMs = Math.min(take.endedAt - Date.parse(draft.recorded_at) + SECOND_MS, IDLE_MS);
  const patient = first.mayHaveTimers ? await attempt(take, text, sandbox, { idleMs }) : first;
  if (patient.recording) return patient;
  // Something that lives for a moment has expired by now, and will have in every replay.
  const isExpiry = first.result.steps.some(
    ({ status, index, response }) => status === 'failed' && mayHaveExpired(draft, index, response?.status),
  );
  for (const aheadMs of isExpiry ? [SECOND_MS, 0] : []) {
    const frozen = await attempt(take, text, sandbox, { frozen: { at: draft.recorded_at, aheadMs } });
    if (frozen.recording) return { ...frozen, neededFrozenTime: true };
  }
  return first;
}

async function attempt(
  take: Take,
  text: string,
  sandbox: Sandbox,
  { frozen, idleMs = 0 }: Pick<Act, 'frozen'> & { idleMs?: number } = {},
): Promise<Verified> {
  const { suite } = take.result;
  const { credentials, stage } = sandbox;
  const recording = credentials.restore(parseRecording(suite.name, text));
  const learner = new Learner(recording, protocolNamed, credentials.add, timeTest(suite, recording));
  try {
    await startLearning(sandbox, learner, frozen);
  } catch (error) {
    if (!(error instanceof CannotRun)) throw error;
    return failedAtStart(take, `the app did not start from the new mocks: ${error.message}`);
  }
  learner.timers.watch();
  await waitUntil(() => learner.timers.isSettled, idleMs, sandbox.context.signal);
  const { result, steps } = await new SuiteReplay(suite, recording, learner, sandbox).run({ isLast: true });
  await stage.stop();
  const { areLikely, isSettled } = learner.timers;
  if (result.verdict === 'passed')
    return { ...take, mayHaveTimers: areLikely, recording: credentials.hideNamed(learner.pruned()) };
  return {
    result,
    mayHaveTimers: !isSettled,
    steps: steps.map((step) => (step.advice ? { ...step, advice: ADVICE } : step)),
  };
}

/** Whether a text holds a time close to the recording that the suite did not itself send. */
function timeTest(suite: Suite, { recorded_at, fresh, steps }: Recording): (text: string) => boolean {
  const { variables, steps: written } = suiteDocument(suite);
  const given = new Set(
    timesIn(stringifyJson([variables, written.map(stepStructure), fresh, steps.map((step) => step.fresh)])),
  );
  const moment = Date.parse(recorded_at);
  return (text) => text.length >= 8 && timesIn(text).some((time) => !given.has(time) && isCloseTo(moment, time));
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
