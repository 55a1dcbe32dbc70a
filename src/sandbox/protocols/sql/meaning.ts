import { type Json, NUMBER_SYNTAX, numberFromText } from '../../../json/value.ts';
import type { Dialect } from './dialect.ts';
import { tokenize } from './lexer.ts';

const NO_SPACE_BEFORE = new Set([',', ')', '[', ']', '.', '::', ';']);
const NO_SPACE_AFTER = new Set(['(', '[', '.', '::']);

/** SQL in one spacing, without comments, and with `?` for each literal; and those literals. */
export function meaning(sql: string, dialect: Dialect): { operation: string; values: Json[] } {
  const tokens = tokenize(sql, dialect);
  while (tokens.at(-1)?.kind === 'symbol' && tokens.at(-1)?.text === ';') tokens.pop();
  const values: Json[] = [];
  let operation = '';
  let previous = '(';
  for (const { kind, text } of tokens) {
    const isLiteral = kind === 'string' || kind === 'number';
    if (isLiteral) values.push(kind === 'number' && NUMBER_SYNTAX.test(text) ? numberFromText(text) : text);
    const written = isLiteral ? '?' : text;
    operation += NO_SPACE_BEFORE.has(written) || NO_SPACE_AFTER.has(previous) ? written : ` ${written}`;
    previous = written;
  }
  return { operation, values };
}

export function oneLine(sql: string): string {
  return sql.replace(/\s+/g, ' ').trim();
}
