import { stringifyJson } from '../json/text.ts';
import type { StepResult } from '../runner/results.ts';
import { stepStructure, suiteDocument } from '../suite/document.ts';
import type { Suite } from '../suite/model.ts';
import { CannotRun } from '../system/errors.ts';
import { sleep } from '../system/sleep.ts';
import { Learner } from './matching/learner.ts';
import { isCloseTo, timesIn } from './noise/times.ts';
import { protocolNamed } from './protocols/index.ts';
import type { Take } from './record.ts';
import { parseRecording, recordingText } from './recording/format.ts';
import type { Recording } from './recording/model.ts';
import { type Replayed, SuiteReplay, startReplay } from './replay.ts';
import type { Sandbox } from './sandbox.ts';

const ADVICE =
  'The suite passed against the real dependencies, but not from its own mocks in a fresh app, so nothing was written. ' +
  'The app may depend on something that is not captured (a file, a Unix socket), or decide by chance or by the clock.';

/** The second gate: the suite alone, in a fresh app, from the mocks as they will be stored. It also learns the noise. */
export async function verify(
  take: Take,
  draft: Recording,
  sandbox: Sandbox,
): Promise<Replayed & { recording?: Recording }> {
  const { suite } = take.result;
  const { credentials, context, stage } = sandbox;
  const text = recordingText(credentials.hide(draft));
  const recording = credentials.restore(parseRecording(suite.name, text), text);
  // Whatever the app derives from the clock in whole seconds must differ now, to be learned.
  await sleep(take.endedAt + 1000 - Date.now(), context.signal);

  const learner = new Learner(recording, protocolNamed, credentials.add, timeTest(suite, recording));
  try {
    await startReplay(sandbox, learner);
  } catch (error) {
    if (!(error instanceof CannotRun)) throw error;
    return failedAtStart(take, `the app did not start from the new mocks: ${error.message}`);
  }
  const { result, steps } = await new SuiteReplay(suite, recording, learner, sandbox).run({ isLast: true });
  await stage.stop();
  if (result.verdict === 'passed') return { ...take, recording: credentials.hideNamed(learner.pruned()) };
  return { result, steps: steps.map((step) => (step.advice ? { ...step, advice: ADVICE } : step)) };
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
