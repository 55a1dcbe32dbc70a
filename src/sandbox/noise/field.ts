import { stringifyJson } from '../../json/text.ts';
import type { Json } from '../../json/value.ts';
import type { Trail } from '../../suite/noise.ts';

/** From a field's path to what may vary in it, as a recording holds it: `{"$.values.arg1": "session:{{uuid}}"}`. */
export type NoiseMap = Record<string, string>;

/** One place in a recorded value and in a new one. Undefined means that one of them has nothing there. */
export interface Field {
  trail: Trail;
  recorded: Json | undefined;
  actual: Json | undefined;
  /** Why the two differ, where noise would otherwise let them. */
  note?: string;
}

/** A value that the app has made anew, with the recorded one that it stands for. */
export interface Renewal {
  isTime?: boolean;
  /** A container, whose inner values have renewals of their own. */
  isWhole?: boolean;
  recorded: string;
  renewed: string;
  /** No other recorded value may be replaced by the same new one. */
  isUnique?: boolean;
}

export interface Comparison {
  /** What differs outside the noise. */
  differences: Field[];
  /** What the app has made anew, inside it. */
  renewed: Renewal[];
}

/** What a program writes where it has lost a value. It is never a new id. */
export const LOST = /^(?:|undefined|null|NaN|None|nil|Invalid Date|\[object \w+\])$/;

export function showValue(value: Json | undefined): string {
  return value === undefined ? '(missing)' : stringifyJson(value);
}
