import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { isObject } from '../../json/value.ts';
import { listOf, numberOf, objectOf, textOf } from '../../suite/fields.ts';
import { parseSource } from '../../suite/parse.ts';
import { readSource } from '../../suite/read.ts';
import { CannotRun, reasonOf } from '../../system/errors.ts';
import { displayPath, HOME, writeAtomically } from '../../system/files.ts';

// A recording that is gone leaves no trace of its own, and its suite would look like one that was never recorded. So
// each recorded suite has a line in this file too.

const FORMAT_VERSION = 1;
export const LIST_FILE = displayPath(join(HOME, 'recordings', '_recorded.yaml'));

export interface Listed {
  folder: string;
  suite: string;
  suite_id: string;
}

export function readRecordedList(): Listed[] {
  if (!existsSync(LIST_FILE)) return [];
  try {
    const { format_version, recorded } = objectOf(parseSource(readSource(LIST_FILE))[0]);
    if ((numberOf(format_version) ?? 1) > FORMAT_VERSION) {
      throw new CannotRun(
        `${LIST_FILE} has format version ${format_version}, and this Reprise reads up to ${FORMAT_VERSION}. Upgrade Reprise.`,
      );
    }
    return listOf(recorded)
      .filter(isObject)
      .map(({ folder, suite, suite_id }) => ({
        folder: textOf(folder) ?? '',
        suite: textOf(suite) ?? '',
        suite_id: textOf(suite_id) ?? '',
      }));
  } catch (error) {
    if (error instanceof CannotRun) throw error;
    throw new CannotRun(`cannot read ${LIST_FILE}: ${reasonOf(error)} After a merge, keep the lines of both sides.`);
  }
}

/** A line for each, in a fixed order, so that two branches can each add theirs. */
export function writeRecordedList(all: readonly Listed[]): void {
  const lines = all.map(({ folder, suite, suite_id }) => `  - ${JSON.stringify({ folder, suite, suite_id })}\n`);
  const head = '# Replay fails if one of these recordings is gone. To give one up, delete its folder and its line.\n';
  writeAtomically(
    LIST_FILE,
    `${head}format_version: ${FORMAT_VERSION}\nrecorded:\n${[...new Set(lines)].sort().join('')}`,
  );
}
