import type { BlindSpotReport } from '../report/model.ts';
import type { Failure, StepResult } from '../runner/results.ts';
import { verdictOf } from '../runner/suite.ts';
import { Noise } from '../suite/noise.ts';
import { protocolNamed } from './protocols/index.ts';
import { blindSpotsOf } from './recording/blind-spots.ts';
import type { Recording } from './recording/model.ts';
import type { Replayed } from './replay.ts';

export type SpotOfSuite = Omit<BlindSpotReport, 'suite_id' | 'suite_name'>;

const ADVICE =
  'Make the app give the same value in each run, or name the path in the "noise" of this step, to say that replay need not check it.';

/** A run with the blind spots of its recording. Under `--strict`, each fails its step, unless that step names it. */
export function withBlindSpots<T extends Replayed>(
  run: T,
  recording: Recording,
  strict: boolean,
): T & { blindSpots: SpotOfSuite[] } {
  const { suite } = run.result;
  const blindSpots = blindSpotsOf(recording, protocolNamed).map((spot) => {
    const step = suite.steps[spot.step_index];
    return { ...spot, step_name: step?.name ?? spot.step_name, named: new Noise(step?.noise ?? []).names(spot.path) };
  });
  const refused = strict ? blindSpots.filter(({ named }) => !named) : [];
  if (refused.length === 0) return { ...run, blindSpots };

  const judged = (result: StepResult): StepResult => {
    const failures = refused
      .filter(({ step_index }) => step_index === result.index)
      .map(({ path, reason }): Failure => {
        const message = `${path} is a blind spot, which --strict refuses: ${reason}`;
        return { type: 'blind_spot', blame: 'app', key: path, message, at: result.step.at };
      });
    return failures.length === 0
      ? result
      : { ...result, status: 'failed', failures: [...result.failures, ...failures] };
  };
  const results = run.result.steps.map(judged);
  const steps = run.steps.map((step, index) =>
    refused.some(({ step_index }) => step_index === index) ? { advice: ADVICE, ...step } : step,
  );
  return {
    ...run,
    blindSpots,
    steps,
    result: { ...run.result, steps: results, verdict: verdictOf(results, suite.setup?.steps.length) },
  };
}
