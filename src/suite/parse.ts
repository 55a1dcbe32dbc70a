import { FAILSAFE_SCHEMA, loadAll, Type, YAMLException } from 'js-yaml';
import { MAX_NESTING } from '../json/text.ts';
import { isScalar, type Json, NUMBER_SYNTAX, numberFromText } from '../json/value.ts';
import { blankJsonExtras, jsonAsYaml } from './json-extras.ts';
import { atLine, lineOfOffset, type Source, SourceError } from './source.ts';

function scalar(tag: string, syntax: RegExp, construct: (text: string) => Json): Type {
  const resolve = (text: string | null) => syntax.test(text ?? '');
  return new Type(`tag:yaml.org,2002:${tag}`, { kind: 'scalar', resolve, construct });
}

/** Only what JSON calls a number is one: `01234`, `+1555` and `0x1F` stay the text that was typed. */
const SCHEMA = FAILSAFE_SCHEMA.extend({
  implicit: [
    scalar('null', /^(?:~|null|Null|NULL|)$/, () => null),
    scalar('bool', /^(?:true|True|TRUE|false|False|FALSE)$/, (text) => text.toLowerCase() === 'true'),
    scalar('float', NUMBER_SYNTAX, numberFromText),
    scalar('merge', /^<<$/, (text) => text),
  ],
  explicit: [scalar('int', NUMBER_SYNTAX, numberFromText)],
});

const MAX_ALIAS_VALUES = 1_000_000;
const MAX_EXPANDED_CHARACTERS = 64 * 2 ** 20;
const QUOTE_PLACEHOLDER = 'a value that starts with {{ must be quoted, as in "{{name}}", or written as <<name>>.';
const BARE_KEY =
  'inside { }, a comma ends a value, and a colon needs a space after it. Quote a value that holds a comma, or add the space.';
const TOO_MANY_ALIASES = 'YAML aliases expand past the limit of 1,000,000 values or 64 MiB. Use fewer nested aliases.';
const TOO_DEEP = `the file is nested deeper than the limit of ${MAX_NESTING} levels. Flatten it.`;

/** The documents of a YAML or JSON source; an empty one is null. */
export function parseSource(source: Source): Json[] {
  const fence = /^\s*```/.exec(source.text)?.[0];
  if (fence) {
    const at = atLine(source, lineOfOffset(source.text, fence.length));
    throw new SourceError('the file starts with a Markdown code fence. Remove the ``` lines.', at);
  }
  const text = source.syntax === 'json' ? blankJsonExtras(source.text) : source.text;
  if (source.syntax === 'json' && text.trim() !== '') requireJson(source, text);
  const options = { schema: SCHEMA, maxDepth: MAX_NESTING + 10, maxTotalMergeKeys: MAX_ALIAS_VALUES };
  let documents: Json[];
  try {
    documents = loadAll(source.syntax === 'json' ? jsonAsYaml(text) : text, undefined, options) as Json[];
  } catch (error) {
    if (!(error instanceof YAMLException)) throw error;
    throw syntaxError(source, error);
  }
  checkShape(source, documents);
  return documents.map((document) => document ?? null);
}

function syntaxError(source: Source, error: YAMLException): SourceError {
  const lastLine = lineOfOffset(source.text, source.text.trimEnd().length);
  const line = Math.min((error.mark?.line ?? 0) + 1, lastLine);
  const lines = source.text.split('\n', line);
  const text = lines.at(-1) ?? '';
  const at = atLine(source, line);
  if (error.reason.includes('maxDepth')) return new SourceError(TOO_DEEP, at);
  if (error.reason.includes('maxTotalMergeKeys')) return new SourceError(TOO_MANY_ALIASES, at);
  if (source.syntax === 'json') return new SourceError(`${error.reason}. Mend it at or above this line.`, at);
  if (/^ *\t/.test(text)) return new SourceError('YAML cannot be indented with tabs. Use spaces.', at);
  if (/(?:[:,-]\s+|\[)\{\{/.test(text)) return new SourceError(QUOTE_PLACEHOLDER, at);
  // The parser often stumbles only on the line after this invisible mistake.
  const noBreak = lines.findLastIndex((above) => /^[ -]*(?:[\w-]+:)?\u00a0/.test(above));
  if (noBreak !== -1 && noBreak >= line - 2) {
    return new SourceError(
      'a no-break space stands where YAML needs a space. Replace it.',
      atLine(source, noBreak + 1),
    );
  }
  return new SourceError(`not valid YAML: ${error.reason}. ${remedyFor(error.reason)}`, at);
}

function remedyFor(reason: string): string {
  if (reason.includes('duplicated')) return 'Remove one of the two, or put a line of --- between two suites.';
  if (reason.includes('missed comma')) return 'Inside { } and [ ], quote a value that holds a bracket or a brace.';
  if (/alias|tag/.test(reason)) return 'Quote a value that starts with * or !.';
  if (/escape|hexadecimal/.test(reason)) return 'Use single quotes around a value that holds a backslash.';
  return 'Check the indentation and the quotes at or above this line.';
}

/** YAML would read `[1 2]` as one text; a JSON file must mean what JSON says. */
function requireJson(source: Source, text: string): void {
  try {
    JSON.parse(text);
  } catch (error) {
    const { message } = error as Error;
    const reason = message.replace(/(?: in JSON)? at position.*|, (?:\.\.\.)?".*/s, '');
    const line = lineOfOffset(text, jsonErrorOffset(text, message));
    throw new SourceError(`not valid JSON: ${reason}. Mend it at or above this line.`, atLine(source, line));
  }
}

/** V8 gives either a position or the ten characters on each side of the mistake. */
function jsonErrorOffset(text: string, message: string): number {
  const position = /at position (\d+)/.exec(message)?.[1];
  const context = /, \.\.\."(.*)"(?:\.\.\.)? is not valid/s.exec(message)?.[1];
  if (message.includes('end of JSON')) return text.trimEnd().length;
  if (position !== undefined) return Math.min(Number(position), text.trimEnd().length);
  if (context !== undefined) return text.indexOf(context) + 10;
  // Near the start of a text, V8 names only the token: the first one whose prefix is already wrong is the mistake.
  const token = /^Unexpected token '(.)'/s.exec(message)?.[1];
  const isMistake = (char: string, at: number) => char === token && hasBadToken(text.slice(0, at + 1));
  return Math.max(0, text.slice(0, 64).split('').findIndex(isMistake));
}

function hasBadToken(text: string): boolean {
  try {
    JSON.parse(text);
    return false;
  } catch (error) {
    return (error as Error).message.startsWith('Unexpected token');
  }
}

/** Walks the documents as if their aliases were written out, and stops at the first limit. */
function checkShape(source: Source, documents: Json[]): void {
  let values = source.text.length + MAX_ALIAS_VALUES;
  let characters = MAX_EXPANDED_CHARACTERS;
  const isBare = bareKeyTest(source);
  const path: (string | number)[] = [];
  const visit = (value: Json, document: number): void => {
    const refuse = (message: string) => new SourceError(message, { source, document, path });
    if (typeof value === 'string') characters -= value.length;
    if (--values < 0 || characters < 0) {
      throw refuse(TOO_MANY_ALIASES);
    }
    if (isScalar(value)) return;
    if (path.length >= MAX_NESTING) throw refuse(TOO_DEEP);
    // An unquoted {{name}} is valid YAML: a mapping whose key is a mapping.
    if (Object.hasOwn(value, '[object Object]')) throw refuse(QUOTE_PLACEHOLDER);
    for (const [key, item] of Array.isArray(value) ? value.entries() : Object.entries(value)) {
      path.push(key);
      if (typeof key === 'string') {
        characters -= key.length;
        if (item === null && isBare(key)) throw refuse(BARE_KEY);
      }
      visit(item, document);
      path.pop();
    }
  };
  for (const [index, document] of documents.entries()) visit(document ?? null, index);
}

/**
 * `{name: Doe, John}` and `{qty:2}` are valid YAML, with null under the keys "John" and "qty:2". The parser does not
 * tell those from a null that was meant, but the text does: no colon ever follows such a key.
 */
function bareKeyTest({ syntax, text }: Source): (key: string) => boolean {
  if (syntax === 'json') return () => false;
  let candidates: Set<string> | undefined;
  return (key) => {
    candidates ??= new Set(Array.from(text.matchAll(/[{,]([^,{}]+)(?=[,}])/g), ([, entry = '']) => entry.trim()));
    // Deleting looks for each key only once.
    return candidates.delete(key) && ![':', ' :', '":', "':"].some((end) => text.includes(key + end));
  };
}

/** A file that Reprise wrote: one document, to which a suite's limits do not apply. */
export function parseOwnYaml(source: Source): Json {
  const options = { schema: SCHEMA, maxDepth: 2 * MAX_NESTING };
  try {
    return (loadAll(source.text, undefined, options)[0] ?? null) as Json;
  } catch (error) {
    throw error instanceof YAMLException ? syntaxError(source, error) : error;
  }
}
