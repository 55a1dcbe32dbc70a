import { CsvError, parse } from 'csv-parse/sync';
import { isObject, isScalar, type Json, type JsonObject } from '../json/value.ts';
import { confinedPath } from '../system/files.ts';
import { count } from '../system/words.ts';
import { parseSource } from './parse.ts';
import { readSource } from './read.ts';
import { type Location, type Place, type Source, SourceError } from './source.ts';
import { requireVariableName } from './step.ts';
import { asLiteral } from './template.ts';

const SEPARATORS = [',', ';', '\t', '|'];
/** No text holds it, so each line is one cell. */
const NO_SEPARATOR = '\0';
/** Excel reads the separator from such a first line. */
const SEPARATOR_LINE = /^"?sep=(.)"?[,;]*(?=\n)/i;

/** The rows of a CSV or JSON file, as templates that stand for exactly its values. Throws a `SourceError`. */
export function readRowFile(path: string): JsonObject[] {
  confinedPath(path);
  const source = readSource(path);
  const rows = /\.(?:jsonc?|ya?ml)$/i.test(path) ? rowsOfJson(source) : rowsOfCsv(source);
  if (rows.length > 0) return rows.map((row) => literal(row) as JsonObject);
  throw new SourceError('the file has no rows, so the suite would never run. Add one.', lineIn(source, null));
}

function literal(value: Json): Json {
  if (isScalar(value)) return typeof value === 'string' ? asLiteral(value) : value;
  if (Array.isArray(value)) return value.map(literal);
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [asLiteral(key), literal(item)]));
}

/** The line itself is not shown, since a row may hold a password. */
function lineIn({ file }: Source, line: number | null): Location {
  return { file, line, source: '' };
}

function refuse(message: string, at: Place | Location): never {
  throw new SourceError(message, at);
}

function rowsOfJson(source: Source): JsonObject[] {
  const [rows = [], ...others] = parseSource(source).filter((document) => document !== null);
  const at = (...path: (string | number)[]) => ({ source, document: 0, path });
  if (!Array.isArray(rows) || others.length > 0)
    refuse('the file must hold one list of rows: [{"name": "Ada"}].', at());
  return rows.map((row, index) => {
    if (!isObject(row)) refuse(`row ${index + 1} must be a mapping from variable names to values.`, at(index));
    for (const name of Object.keys(row)) requireVariableName(name, (message) => refuse(message, at(index, name)));
    return row;
  });
}

function rowsOfCsv(source: Source): JsonObject[] {
  const [header, ...records] = recordsOf(source);
  if (header === undefined) return [];
  const names = header.cells.map((cell) => cell.trim());
  for (const [index, name] of names.entries()) {
    if (name === '') continue;
    const refuseHeader = (message: string) => refuse(`the first row names the columns: ${message}`, header.at);
    requireVariableName(name, refuseHeader);
    if (names.indexOf(name) < index) refuseHeader(`"${name}" stands twice. Rename one of them.`);
  }
  const width = names.findLastIndex((name) => name !== '') + 1;
  return records.map(({ cells, at }) => {
    if (cells.length < width)
      refuse(`this row has ${count(cells.length, 'cell')}, and the first row names ${width}. Add what is missing.`, at);
    const stray = cells.findIndex((cell, index) => !names[index] && cell.trim() !== '');
    if (stray !== -1)
      refuse(`cell ${stray + 1} has no name in the first row. Add one, or quote a cell that holds the separator.`, at);
    return Object.fromEntries(names.flatMap((name, index) => (name === '' ? [] : [[name, cells[index] ?? '']])));
  });
}

/** Every row that holds something. */
function recordsOf(source: Source): { cells: string[]; at: Location }[] {
  const declared = SEPARATOR_LINE.exec(source.text)?.[1];
  const text = source.text.replace(SEPARATOR_LINE, '');
  // A name holds no separator, so the first one in the row of names is the file's. A cell such as 1,5 cannot mislead.
  const header = /^.*[^\s,;|"].*$/m.exec(text)?.[0] ?? '';
  const delimiter = declared ?? SEPARATORS.find((separator) => header.includes(separator)) ?? NO_SEPARATOR;
  // Whoever types "name, age" does not mean the space, and lays out the rows below in the same way.
  const trim = header.includes(`${delimiter} `);
  const records: { cells: string[]; at: Location }[] = [];
  let lastLine = 0;
  const keep = (cells: string[], { lines }: { lines: number }) => {
    if (cells.some((cell) => cell.trim() !== '')) records.push({ cells, at: lineIn(source, lastLine + 1) });
    lastLine = lines;
    return null;
  };
  try {
    parse(text, {
      delimiter,
      trim,
      record_delimiter: '\n',
      relax_column_count: true,
      relax_quotes: true,
      on_record: keep,
    });
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    refuse(
      'a quoted cell does not end at its closing quote. Inside one, write a quote twice.',
      lineIn(source, lastLine + 1),
    );
  }
  return records;
}
