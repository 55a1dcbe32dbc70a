import { stringifyJson } from '../../json/text.ts';
import { isObject, type Json } from '../../json/value.ts';
import { isCloseTo, millisecondsOf, timesIn } from '../noise/times.ts';
import type { Recording } from '../recording/model.ts';
import { CLOCK } from '../thresholds.ts';

/** A time this close to the first step was made during the recording. */
const SOON_MS = 30_000;

export const FREEZE_HINT = 'If the app takes something from the recording for expired, replay with --freeze-time.';

/** Whether a step may fail only because time has passed since it was recorded. */
export function mayHaveExpired({ start, steps }: Recording, index: number, status: number | undefined): boolean {
  const step = steps[index];
  if (step === undefined || status === undefined) return false;
  if (status !== step.response.status && [401, 410, 419, 440].includes(status)) return true;
  const moment = Date.parse(step.at);
  const served = stringifyJson(
    [...start, ...steps.slice(0, index + 1).flatMap(({ calls }) => calls)].map(({ response }) => response),
  );
  const hasPassedSince = (time: string) => millisecondsOf(time) > moment + 1000 && millisecondsOf(time) < Date.now();
  const isRefusal = status !== step.response.status && status < 500;
  return timesIn(served).some((time) => hasPassedSince(time) || (isRefusal && isCloseTo(moment, time)));
}

/** For an app whose clock cannot be set: the times from around the recording that its steps are served. */
export function whatGoesStale({ suite, steps }: Recording): string | undefined {
  const moment = Date.parse(steps[0]?.at ?? '');
  const served = steps.flatMap(({ name, calls }) =>
    timesIn(stringifyJson(calls.map(({ response }) => withoutHeaders(response)))).map((time) => ({
      name,
      time,
      ahead: millisecondsOf(time) - moment,
    })),
  );
  const [expiry] = served
    .filter(({ ahead }) => ahead > SOON_MS && ahead < CLOCK.furthestDate * 1000)
    .sort((a, b) => a.ahead - b.ahead);
  const recent = served.find(({ ahead }) => Math.abs(ahead) <= SOON_MS);
  const parts = [
    expiry && `"${expiry.name}" is served the time ${expiry.time}, and may fail once that has passed`,
    recent &&
      `"${recent.name}" is served a time from the moment of recording, and fails later if the app judges its age`,
  ].filter(Boolean);
  return parts.length > 0 ? `In "${suite}", ${parts.join('; ')}.` : undefined;
}

/** Every HTTP answer has a `Date` header, which says nothing of its data. */
function withoutHeaders(response: Json): Json {
  return isObject(response) && response.status !== undefined ? (response.body ?? null) : response;
}
