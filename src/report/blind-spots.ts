import { count } from '../system/words.ts';
import type { BlindSpotReport } from './model.ts';

export function blindSpotsHeading(spots: readonly BlindSpotReport[]): string {
  return `${count(spots.length, 'blind spot')}, where replay would not notice a change`;
}

export function blindSpotLine({ suite_name, step_name, path, reason, named }: BlindSpotReport): string {
  return `${suite_name} › ${step_name}: ${path} (${named ? 'named in the noise of its step' : reason})`;
}
