import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseEnv } from 'node:util';

/** The variables that the app is likely to see: those that it is given, and those of the `.env` in its folder. */
export function environmentOf(given: NodeJS.ProcessEnv, directory: string): NodeJS.ProcessEnv {
  try {
    return { ...parseEnv(readFileSync(join(directory, '.env'), 'utf8')), ...given };
  } catch {
    // Most apps have no such file.
    return given;
  }
}
