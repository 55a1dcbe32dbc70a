import type { Json } from '../json/value.ts';
import { readSettings } from '../suite/settings.ts';
import type { Secrets } from '../system/secrets.ts';
import type { RequestOptions } from './options.ts';

/** The variables that come from outside the suite, the weakest source first. Secrets among them are taken note of. */
export async function givenVariables(options: RequestOptions, secrets: Secrets): Promise<Map<string, Json>> {
  const { varFile = [], var: plain = [], secret = [] } = options;
  for (const [, value] of secret) secrets.add(value);
  return new Map([...environmentVariables(secrets), ...(await readVariableFiles(varFile)), ...plain, ...secret]);
}

export function environmentVariables(secrets: Secrets): [string, Json][] {
  return Object.entries(process.env).flatMap(([key, value = '']): [string, Json][] => {
    const [, kind, name = ''] = /^REPRISE_(VAR|SECRET)_(.+)$/.exec(key) ?? [];
    if (kind === undefined) return [];
    if (kind === 'SECRET') secrets.add(value);
    // Environment names are upper case by custom, and suites' names lower case.
    const lowerToo = name === name.toUpperCase() && !(`REPRISE_${kind}_${name.toLowerCase()}` in process.env);
    return (lowerToo ? [name, name.toLowerCase()] : [name]).map((spelling) => [spelling, value]);
  });
}

export async function readVariableFiles(paths: readonly string[]): Promise<[string, Json][]> {
  const files: [string, Json][][] = [];
  for (const path of paths) {
    const { readVariables } = await import('../suite/variable-file.ts');
    files.push(await readSettings(path, readVariables));
  }
  return files.flat();
}
