import { existsSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { writeAtomically } from '../../system/files.ts';
import { contentHash } from '../../system/hash.ts';
import { RECORDING_FORMAT_VERSION } from './model.ts';

// What an app does at its start and by itself is the same for all suites that were recorded together, and may be large. So
// it stands once, in a file that is named after its content, and each recording names that file.

/** No suite's folder can have this name, since a slug starts with a letter or a digit. */
const FOLDER = '_start';
const REFERENCE = /^start_file: ([\w.-]+)$/m;

export function startFileOf(recordings: string, text: string): string | undefined {
  const name = REFERENCE.exec(text)?.[1];
  return name === undefined ? undefined : join(recordings, FOLDER, name);
}

/** Writes the start's file, and returns the rest of the recording's text. */
export function moveStartOut(recordings: string, text: string): string {
  const sections = text.split(/^(?=\w+:)/m);
  const isOfStart = (section: string) => /^(?:start|background):\n/.test(section);
  if (!sections.some(isOfStart)) return text;
  const content = `format_version: ${RECORDING_FORMAT_VERSION}\n${sections.filter(isOfStart).join('')}`;
  const name = `start-${contentHash(content).slice(0, 12)}.yaml`;
  writeAtomically(join(recordings, FOLDER, name), content);
  const rest = sections.filter((section) => !isOfStart(section));
  return rest
    .flatMap((section) => (section.startsWith('steps:') ? [`start_file: ${name}\n`, section] : section))
    .join('');
}

/** Removes a start's file, unless another recording still names it. */
export function dropStartFile(recordings: string, path: string, textOf: (folder: string) => string): void {
  const folders = readdirSync(recordings).filter((name) => name !== FOLDER);
  if (existsSync(path) && !folders.some((folder) => startFileOf(recordings, textOf(folder)) === path)) rmSync(path);
}
