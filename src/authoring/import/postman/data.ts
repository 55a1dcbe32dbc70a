import { readFileSync } from 'node:fs';
import { basename, extname } from 'node:path';
import { parse } from 'csv-parse/sync';
import { stringifyJson } from '../../../json/text.ts';
import { isObject, type Json, type JsonObject } from '../../../json/value.ts';
import { parseSource } from '../../../suite/parse.ts';
import { readSettings } from '../../../suite/settings.ts';
import type { Source } from '../../../suite/source.ts';
import { CannotRun } from '../../../system/errors.ts';
import { variableName } from '../../variables.ts';
import type { Attachments } from '../attachments.ts';
import type { VariableKind } from './terms.ts';

/** A Postman data file, as the `rows` of the suites. */
export interface Data {
  /** From the suites' folder. */
  path: string;
  /** By the name of their variable. */
  columns: Map<string, VariableKind>;
}

/** The file is copied as it is, unless a column needs another name to be a variable: `first name` becomes `first_name`. */
export function readData(file: string, attachments: Attachments): Promise<Data> {
  return readSettings(file, (source) => {
    const isJson = /^\s*[[{]/.test(source.text);
    const rows = isJson ? jsonRows(source) : csvRows(source);
    if (rows.length === 0) throw new CannotRun(`${file} has no rows, so the suites would never run. Add one.`);
    const names = [...new Set(rows.flatMap(Object.keys))];
    const isText = (name: string) => rows.every((row) => typeof row[name] === 'string');
    const columns = new Map(
      names.map((name) => [variableName(name), isJson ? (isText(name) ? 'text' : 'typed') : 'cell'] as const),
    );
    if (columns.size < names.length)
      throw new CannotRun(`two columns of ${file} differ only in their punctuation. Rename one of them.`);

    const stem = basename(file, extname(file));
    if (names.every((name) => columns.has(name)))
      return { path: attachments.add(`${stem}.${isJson ? 'json' : 'csv'}`, readFileSync(file)), columns };
    const renamed = rows.map((row) =>
      stringifyJson(Object.fromEntries(Object.entries(row).map(([name, cell]) => [variableName(name), cell]))),
    );
    return { path: attachments.add(`${stem}.json`, Buffer.from(`[\n  ${renamed.join(',\n  ')}\n]\n`)), columns };
  });
}

function jsonRows(source: Source): JsonObject[] {
  const [rows] = parseSource({ ...source, syntax: 'json' });
  if (Array.isArray(rows) && rows.every(isObject)) return rows;
  throw new CannotRun(`${source.file} is not a Postman data file: it must hold a list of objects, or CSV.`);
}

/** Postman knows only commas. */
function csvRows({ text }: Source): JsonObject[] {
  return parse<Record<string, Json>>(text, { columns: true, skip_empty_lines: true, trim: true, relax_quotes: true });
}
