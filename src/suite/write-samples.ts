import { readFileSync } from 'node:fs';
import { type Document, isAlias, isMap, isNode, isScalar, parseAllDocuments, type YAMLMap } from 'yaml';
import { equal } from '../json/compare.ts';
import { stringifyJson } from '../json/text.ts';
import { isObject, type Json, type JsonObject } from '../json/value.ts';
import { CannotRun } from '../system/errors.ts';
import { writeAtomically } from '../system/files.ts';
import { blankJsonExtras, jsonAsYaml } from './json-extras.ts';
import { parseSource } from './parse.ts';
import { encodingOf, readSource } from './read.ts';
import type { Place, Source } from './source.ts';
import { toYaml } from './yaml.ts';

export interface NewSample {
  /** The step that gets it. */
  at: Place;
  response: JsonObject;
}

interface Edit {
  start: number;
  end: number;
  text: string;
}

/** Adds `response` to steps in their own files. All other bytes stay as they are. Returns the files. */
export function writeSamples(samples: readonly NewSample[]): string[] {
  const sources = new Map(samples.map(({ at }) => [at.source.file, at.source]));
  const contents = [...sources].map(([file, source]) => {
    const own = samples.filter(({ at }) => at.source.file === file);
    return [file, withSamples(source, own)] as const;
  });
  for (const [file, content] of contents) writeAtomically(file, content);
  return [...sources.keys()];
}

function withSamples(source: Source, samples: NewSample[]): Buffer {
  const cannotFill = (reason: string) => new CannotRun(`cannot fill the responses in ${source.file}: ${reason}.`);
  if (readSource(source.file).text !== source.text) throw cannotFill('it changed meanwhile. Run again');
  const bytes = readFileSync(source.file);
  const encoding = encodingOf(bytes);
  const whole = new TextDecoder(encoding, { ignoreBOM: true }).decode(bytes);
  const mark = /^\ufeff*/.exec(whole)?.[0] ?? '';
  let text = whole.slice(mark.length);

  const trees = parseAllDocuments(source.syntax === 'json' ? jsonAsYaml(blankJsonExtras(text)) : text, {
    schema: 'failsafe',
  });
  const expected = parseSource(source);
  const edits = new Map<YAMLMap, Edit>();
  for (const { at, response } of samples) {
    const step = mappingAt(trees[at.document], at.path);
    // An included or aliased step comes up once for each use.
    if (step === undefined || edits.has(step)) continue;
    edits.set(step, editFor(step, response, text, source.syntax));
    const fields = at.path.reduce<Json | undefined>((value, key) => (value as JsonObject)[key], expected[at.document]);
    if (!isObject(fields)) continue;
    delete fields.resp;
    fields.response = response;
  }
  const lineBreak = text.includes('\r\n') ? '\r\n' : '\n';
  for (const edit of [...edits.values()].sort((a, b) => b.start - a.start)) {
    text = text.slice(0, edit.start) + edit.text.replaceAll('\n', lineBreak) + text.slice(edit.end);
  }
  if (!readsAs({ ...source, text: text.replaceAll('\r\n', '\n') }, expected)) {
    throw cannotFill('its layout leaves no safe place for them, so it is unchanged. Add them by hand');
  }
  if (encoding === 'utf-8') return Buffer.from(mark + text);
  return encoding === 'utf-16le' ? Buffer.from(mark + text, 'utf16le') : Buffer.from(mark + text, 'utf16le').swap16();
}

function readsAs(source: Source, expected: Json[]): boolean {
  try {
    return equal(parseSource(source), expected);
  } catch {
    return false;
  }
}

function mappingAt(tree: Document | undefined, path: Place['path']): YAMLMap | undefined {
  let node: unknown = tree?.contents;
  for (const key of path) {
    node = (node as Partial<YAMLMap> | undefined)?.get?.(key, true);
    if (tree && isAlias(node)) node = node.resolve(tree);
  }
  return isMap(node) ? node : undefined;
}

function editFor(step: YAMLMap, response: JsonObject, text: string, syntax: Source['syntax']): Edit {
  const rangeOf = (node: unknown) => (isNode(node) ? node.range : undefined) ?? [0, 0];
  const endOf = (pair: YAMLMap['items'][number] | undefined) =>
    text.slice(0, Math.max(rangeOf(pair?.value)[1], rangeOf(pair?.key)[1])).trimEnd().length;
  const last = step.items.at(-1);
  const [keyStart] = rangeOf(last?.key);
  const lead = text.slice(text.lastIndexOf('\n', keyStart) + 1, keyStart);
  const newLine = `\n${lead.replace(/\S/g, ' ')}`;
  const ownLine = lead.trim() === '';

  let entry = toYaml({ response }).trimEnd().replaceAll('\n', newLine);
  if (step.flow) {
    const json = syntax === 'json' && ownLine ? stringifyJson(response, 2) : stringifyJson(response);
    entry = `${syntax === 'json' ? '"response"' : 'response'}: ${json.replaceAll('\n', newLine)}`;
  }
  const blank = step.items.find(({ key }) => isScalar(key) && (key.value === 'response' || key.value === 'resp'));
  if (blank) return { start: rangeOf(blank.key)[0], end: endOf(blank), text: entry };
  if (step.flow) return { start: endOf(last), end: endOf(last), text: `,${ownLine ? newLine : ' '}${entry}` };
  // Blank lines after a `|+` text are part of it, so nothing can go between them and its last line.
  if (/[|>]\d?\+/.test(text.slice(keyStart, endOf(last))))
    return { start: keyStart, end: keyStart, text: entry + newLine };
  const lineEnd = endOf(last) + (/^[^\r\n]*/.exec(text.slice(endOf(last)))?.[0].length ?? 0);
  return { start: lineEnd, end: lineEnd, text: newLine + entry };
}
