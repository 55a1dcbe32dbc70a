import { existsSync, readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { parseJson } from '../../json/text.ts';
import { isObject, mapValues } from '../../json/value.ts';
import { textOf } from '../../suite/fields.ts';
import { CannotRun } from '../../system/errors.ts';
import { writeAtomically } from '../../system/files.ts';
import type { RegistryOptions } from '../options.ts';

const LOGINS_FORMAT_VERSION = 1;

interface Logins {
  /** The server that commands use when they name none. */
  current: string | undefined;
  /** One key for each server. */
  keys: Record<string, string>;
}

export function loginsFile(): string {
  return join(process.env.XDG_CONFIG_HOME || join(homedir(), '.config'), 'reprise', 'credentials.json');
}

export function readLogins(): Logins {
  const file = loginsFile();
  if (!existsSync(file)) return { current: undefined, keys: {} };
  const data = parseJson(readFileSync(file, 'utf8').replace(/^\ufeff/, ''));
  if (isObject(data) && Number(data.format_version) > LOGINS_FORMAT_VERSION) {
    throw new CannotRun(
      `${file} has format version ${data.format_version}, and this Reprise reads up to ${LOGINS_FORMAT_VERSION}. Upgrade Reprise.`,
    );
  }
  if (isObject(data) && isObject(data.keys))
    return { current: textOf(data.current), keys: mapValues(data.keys, String) };
  throw new CannotRun(`${file} is damaged. Delete it, and run "reprise login" again.`);
}

export function writeLogins(logins: Logins): void {
  writeAtomically(
    loginsFile(),
    `${JSON.stringify({ format_version: LOGINS_FORMAT_VERSION, ...logins }, null, 2)}\n`,
    0o600,
  );
}

/** The team's server, if one is named: by the flag, the environment, or the last login. */
export function serverOf({ server }: RegistryOptions): string | undefined {
  const written = server?.href ?? (process.env.REPRISE_SERVER || readLogins().current);
  if (written === undefined) return undefined;
  if (!/^https?:\/\//i.test(written) || !URL.canParse(written))
    throw new CannotRun('REPRISE_SERVER must be an http(s) URL, such as https://reprise.example.com.');
  const { origin, pathname } = new URL(written);
  return origin + pathname.replace(/(?:\/client\/v1)?\/*$/, '');
}

export function givenKey({ apiKey }: RegistryOptions): string | undefined {
  return (apiKey || process.env.REPRISE_API_KEY || process.env.KEPLOY_API_KEY)?.trim() || undefined;
}
