// Two gates and a replay of one value, with no app and no server.
import { compare } from '../../../src/sandbox/noise/compare.ts';
import { filledIn, renewalsIn } from '../../../src/sandbox/noise/explain/explanation.ts';
import { explain } from '../../../src/sandbox/noise/explain/index.ts';
import { Settlement } from '../../../src/sandbox/noise/explain/settle.ts';
import { Known } from '../../../src/sandbox/noise/known.ts';
import { Renewals } from '../../../src/sandbox/noise/renewals.ts';

export const RECORDED = '2026-03-02T09:30:10.250Z';
/** In milliseconds after the recording. */
export const SECOND_GATE = 2130;

export const momentAfter = (milliseconds, start = RECORDED) => new Date(Date.parse(start) + milliseconds);

/** An app that has run for a second. */
const lifeAt = (moment, zone) => ({ periods: [[moment / 1000 - 1, moment / 1000]], zone });

function circumstances({ sent = [], served = [], recordedAt = RECORDED, recordedZone = 'UTC', zone }, moment) {
  const known = new Known();
  known.sent.add(sent);
  known.served.add(served);
  const recordedLife = lifeAt(new Date(recordedAt), recordedZone);
  return { renewals: new Renewals(), known, recordedLife, now: lifeAt(moment, zone ?? recordedZone) };
}

/** The noise that two samples teach. `secrets` maps a placeholder to what it stands for. */
export function learn(recorded, second, options = {}) {
  const { secrets = {}, recordedAt, sentBack = [] } = options;
  const reveal = (text) => Object.entries(secrets).reduce((rest, pair) => rest.replaceAll(...pair), text);
  const given = circumstances({ ...options, zone: undefined }, momentAfter(SECOND_GATE, recordedAt));
  const explanations = explain(recorded, second, { ...given, reveal, earlier: [], zoneless: () => [] });
  for (const renewal of renewalsIn(explanations)) given.renewals.add(renewal);
  return new Settlement(filledIn(explanations), (value) => sentBack.includes(value)).noiseOf(explanations);
}

/** What a replay at `options.at` finds wrong with a third sample. */
export function differences(recorded, second, third, options = {}) {
  const at = options.at ?? momentAfter(60_000, options.recordedAt);
  return compare(recorded, third, learn(recorded, second, options), circumstances(options, at)).differences;
}

export const holds = (...samples) => differences(...samples).length === 0;
