import { basename } from 'node:path';
import dotenv from 'dotenv';
import type { Json } from '../json/value.ts';
import { mappingIn } from './settings.ts';
import { lineOfOffset, type Source, SourceError } from './source.ts';

const ENV_FILE = /^\.env(?:\.(?!json$|ya?ml$).+)?$|\.env$/;
const STARTS_WITH_ASSIGNMENT = /^(?:[^\S\n]*(?:#.*)?\n)*\s*(?:export\s+)?[\w.-]+\s*=/;
const BLANK_OR_COMMENT = /[^\S\n]*(?:#.*)?(?:\n|$)/y;
const NAME = /[^\S\n]*(?:export\s+)?([\w.-]+)(?:[^\S\n]*=|:(?=\s))[^\S\n]*/y;
/** A quoted value may run over several lines. */
const VALUE = /(['"`])(?:\\\1|(?!\1)[\s\S])*\1[^\S\n]*(?:#.*)?(?:\n|$)|(['"`])?.*(?:\n|$)/y;

/** A YAML or JSON mapping, or lines of NAME=VALUE as dotenv reads them. */
export function readVariables(source: Source): [string, Json][] {
  if (!ENV_FILE.test(basename(source.file)) && !STARTS_WITH_ASSIGNMENT.test(source.text))
    return mappingIn(source).entries;
  requireOnlyAssignments(source);
  return Object.entries(dotenv.parse(source.text));
}

/** dotenv passes over a line that it cannot read, and the value on it would be lost without a word. */
function requireOnlyAssignments({ file, text }: Source): void {
  let offset = 0;
  const take = (pattern: RegExp) => {
    pattern.lastIndex = offset;
    const match = pattern.exec(text);
    if (match) offset = pattern.lastIndex;
    return match;
  };
  while (offset < text.length) {
    if (take(BLANK_OR_COMMENT)) continue;
    // The line itself is not shown: it may hold a secret.
    const at = { file, line: lineOfOffset(text, offset), source: '' };
    const name = take(NAME)?.[1];
    if (name === undefined) throw new SourceError('expected NAME=VALUE.', at);
    const [value = '', , opened] = take(VALUE) ?? [];
    if (opened !== undefined && !value.includes(opened, 1))
      throw new SourceError(`the value of ${name} must end with its closing quote.`, at);
  }
}
