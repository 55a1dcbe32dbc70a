import { equal } from '../json/compare.ts';
import type { Json, JsonObject } from '../json/value.ts';

/** A suite that has been made and not yet written. */
export type Draft = { name: string; variables?: JsonObject; rows?: string; auth?: Json; steps: JsonObject[] };

export interface Drafts {
  suites: Draft[];
  /** What was not covered, or not carried over. */
  leftOut: { request: string; reason: string }[];
  /** The variables that must be passed with `--secret`. */
  secrets: Set<string>;
}

export interface ImportedDrafts extends Drafts {
  /** The origin that was taken off the URLs; empty when it is not known. */
  baseUrl: string;
  /** Only for a source that has checks of its own. */
  checks?: CheckCount;
}

export interface CheckCount {
  carried: number;
  total: number;
  /** The requests that had checks, and whose steps have no assertion. */
  requests_left_unchecked: string[];
}

export function draftOf(name: string, variables: JsonObject, steps: JsonObject[], rows?: string): Draft {
  const head = { name, ...(Object.keys(variables).length > 0 && { variables }), ...(rows !== undefined && { rows }) };
  // What all steps share is written once.
  const auth = steps[0]?.auth;
  if (auth === undefined || !steps.every((step) => equal(auth, step.auth))) return { ...head, steps };
  return { ...head, auth, steps: steps.map(({ auth: _shared, ...step }) => step) };
}

export const statusIs = (expected: number): JsonObject => ({ type: 'status_code', expected });
