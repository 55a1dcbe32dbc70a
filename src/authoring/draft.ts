import type { JsonObject } from '../json/value.ts';

/** A suite that has been made and not yet written. */
export type Draft = { name: string; variables?: JsonObject; steps: JsonObject[] };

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
}

export function draftOf(name: string, variables: JsonObject, steps: JsonObject[]): Draft {
  return { name, ...(Object.keys(variables).length > 0 && { variables }), steps };
}

export const statusIs = (expected: number): JsonObject => ({ type: 'status_code', expected });
