import type { Json } from '../json/value.ts';
import { mappingIn, readSettings } from '../suite/settings.ts';
import { type Source, SourceError } from '../suite/source.ts';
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
  for (const path of paths) files.push(await readSettings(path, readVariables));
  return files.flat();
}

const ASSIGNMENT = /^\s*(?:export\s+)?([\w.-]+)\s*=(.*)$/s;
const QUOTED = /^\s*(?:'([^']*)'|"((?:[^"\\]|\\.)*)")\s*(?:#.*)?$/s;
const ESCAPES: Record<string, string> = { '\\n': '\n', '\\r': '\r', '\\"': '"', '\\\\': '\\' };

/** A YAML or JSON mapping, or lines of NAME=VALUE. */
function readVariables(source: Source): [string, Json][] {
  const lines = [...source.text.split('\n').entries()].filter(([, line]) => !/^\s*(?:#|$)/.test(line));
  if (!ASSIGNMENT.test(lines[0]?.[1] ?? '')) return mappingIn(source).entries;
  return lines.map(([index, line]) => {
    // The line itself is not shown: it may hold a secret.
    const at = { file: source.file, line: index + 1, source: '' };
    const [, name, rest = ''] = ASSIGNMENT.exec(line) ?? [];
    if (name === undefined) throw new SourceError('expected NAME=VALUE.', at);
    if (!/^\s*["']/.test(rest)) return [name, rest.replace(/\s#.*/, '').trim()];
    const [, single, double] = QUOTED.exec(rest) ?? [];
    const value = single ?? double?.replace(/\\./g, (pair) => ESCAPES[pair] ?? pair);
    if (value !== undefined) return [name, value];
    throw new SourceError(`the value of ${name} must end with its closing quote. Write a line break as \\n.`, at);
  });
}
