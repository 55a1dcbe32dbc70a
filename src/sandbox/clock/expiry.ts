import { stringifyJson } from '../../json/text.ts';
import { isCloseTo, millisecondsOf, timesIn } from '../noise/times.ts';
import type { Recording } from '../recording/model.ts';

export const FREEZE_HINT = 'If the app takes something from the recording for expired, replay with --freeze-time.';

/** Whether a step may fail only because time has passed since it was recorded. */
export function mayHaveExpired({ start, steps }: Recording, index: number, status: number | undefined): boolean {
  const step = steps[index];
  if (step === undefined || status === undefined) return false;
  if (status !== step.response.status && [401, 403, 410, 419, 440].includes(status)) return true;
  const moment = Date.parse(step.at);
  const served = stringifyJson(
    [...start, ...steps.slice(0, index + 1).flatMap(({ calls }) => calls)].map(({ response }) => response),
  );
  const hasPassedSince = (time: string) => millisecondsOf(time) > moment + 1000 && millisecondsOf(time) < Date.now();
  const isRefusal = status !== step.response.status && status < 500;
  return timesIn(served).some((time) => hasPassedSince(time) || (isRefusal && isCloseTo(moment, time)));
}
