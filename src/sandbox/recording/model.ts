import type { Json } from '../../json/value.ts';
import type { Call } from '../call.ts';
import type { NoiseMap } from '../noise/differences.ts';
import type { DistanceMap } from '../noise/distances.ts';
import type { Stored } from '../protocols/bytes.ts';

export const RECORDING_FORMAT_VERSION = 1;

/** What the second gate learns of a call or a response. A call's paths are those of its meaning. */
export interface Learned {
  noise?: NoiseMap;
  times?: DistanceMap;
  /** When it was seen. Only a draft has this, to learn `times` from. */
  at?: string;
}

export interface Mock extends Call, Learned {
  /** The app makes this call in the background, so it may come during any step. */
  floating?: boolean;
  /** The app makes this call when it is asked whether it is ready, so it may come any number of times until it is. */
  probe?: boolean;
}

/** What a built-in or a generator gave. */
export interface FreshValue {
  source: string;
  value: Json;
}

/** The app's answer to a step. Header names are in lower case. */
export interface RecordedResponse extends Learned {
  status: number;
  headers: Record<string, string>;
  body: Stored;
}

export interface RecordedStep {
  name: string;
  at: string;
  fresh: FreshValue[];
  calls: Mock[];
  response: RecordedResponse;
}

/** What ties a recording to its suite. It comes first in the file, and can be read without the rest. */
export interface RecordingHead {
  format_version: number;
  suite: string;
  suite_id: string;
  structure_hash: string;
  /** When the app was started. */
  recorded_at: string;
}

/** Everything that one suite needs, alone, in a fresh app. */
export interface Recording extends RecordingHead {
  /** Those of the suite's `variables`. */
  fresh: FreshValue[];
  start: Mock[];
  steps: RecordedStep[];
  /** What a cold connection or cache may ask for, at any time. */
  shared: Mock[];
}
