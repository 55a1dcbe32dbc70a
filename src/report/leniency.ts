import { count } from '../system/words.ts';
import type { BlindSpotReport, RunReport } from './model.ts';

// What a replay has let pass, in the words that every report uses.

export function blindSpotsHeading(spots: readonly BlindSpotReport[]): string {
  return `${count(spots.length, 'blind spot')}, where replay would not notice a change`;
}

export function blindSpotLine({ suite_name, step_name, path, reason, named }: BlindSpotReport): string {
  return `${suite_name} › ${step_name}: ${path} (${named ? 'named in the noise of its step' : reason})`;
}

export function backgroundLines({ background = [] }: RunReport): string[] {
  return background.map(({ rule, calls }) =>
    rule === ''
      ? `${count(calls, 'call')} answered as recorded background work.`
      : `${count(calls, 'call')} let through by the background rule ${JSON.stringify(rule)}.`,
  );
}
