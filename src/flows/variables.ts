import type { Json } from '../json/value.ts';
import { mappingIn, readSettings } from '../suite/settings.ts';
import { type Source, SourceError } from '../suite/source.ts';
import type { Secrets } from '../system/secrets.ts';
import type { RequestOptions } from './options.ts';

/** The variables that come from outside the suite, the weakest source first. Secrets among them are taken note of. */
export async function givenVariables(options: RequestOptions, secrets: Secrets): Promise<Map<string, Json>> {
  const variables = new Map<string, Json>();
  const setSecret = (name: string, value: string) => {
    secrets.add(value);
    variables.set(name, value);
  };
  for (const [key, value = ''] of Object.entries(process.env)) {
    const [, kind, name = ''] = /^REPRISE_(VAR|SECRET)_(.+)$/.exec(key) ?? [];
    if (kind === undefined) continue;
    // Environment names are upper case by custom, and suites' names lower case.
    const spellings = name === name.toUpperCase() ? [name, name.toLowerCase()] : [name];
    for (const spelling of spellings) {
      if (spelling !== name && `REPRISE_${kind}_${spelling}` in process.env) continue;
      if (kind === 'SECRET') setSecret(spelling, value);
      else variables.set(spelling, value);
    }
  }
  for (const [name, value] of await readVariableFiles(options.varFile ?? [])) variables.set(name, value);
  for (const [name, value] of options.var ?? []) variables.set(name, value);
  for (const [name, value] of options.secret ?? []) setSecret(name, value);
  return variables;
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
