import { type Dialect, endOfQuoted, matchAt } from '../sql/dialect.ts';
import { HARMLESS_FUNCTIONS } from './functions.ts';

const DOLLAR_QUOTE = /\$(?:[a-z_\u0080-\uffff][\w\u0080-\uffff]*)?\$/iy;
const ESCAPE = /''|(?:\\(?:[0-7]{1,3}|x[\da-fA-F]{1,2}))+|\\u[\da-fA-F]{4}|\\U00(?:0[\da-fA-F]|10)[\da-fA-F]{4}|\\./gs;
const CONTROLS: Record<string, string> = { b: '\b', f: '\f', n: '\n', r: '\r', t: '\t' };

const SESSION_FUNCTIONS =
  'version|current_(?:schemas?|database|catalog|user|role|setting)|session_user|set_config|pg_backend_pid|' +
  'pg_is_in_recovery|pg_client_encoding|pg_advisory_unlock_all|to_regtype';

export const POSTGRES: Dialect = {
  lineComment: /--[^\n\r]*/y,
  nestedComments: true,
  nameQuote: '"',
  parameter: /\$\d+|\?/y,
  stringAt,
  harmlessFunctions: HARMLESS_FUNCTIONS,
  systemSchemas: ['pg_catalog', 'information_schema'],
  sessionFunction: new RegExp(`^(?:${SESSION_FUNCTIONS})$`),
  systemTable: /^pg_/,
  driverTable: /^pg_(?:type|range|settings)$/,
};

function stringAt(sql: string, start: number): { value: string; end: number } | undefined {
  const tag = sql[start] === '$' && matchAt(DOLLAR_QUOTE, sql, start);
  if (tag) {
    const close = sql.indexOf(tag, start + tag.length);
    const end = close === -1 ? sql.length : close;
    return { value: sql.slice(start + tag.length, end), end: Math.min(end + tag.length, sql.length) };
  }
  const hasEscapes = (sql[start] === 'E' || sql[start] === 'e') && sql[start + 1] === "'";
  const open = hasEscapes ? start + 1 : start;
  if (sql[open] !== "'") return undefined;
  const end = endOfQuoted(sql, open, hasEscapes);
  const body = sql.slice(open + 1, end - 1);
  return { value: hasEscapes ? body.replace(ESCAPE, unescaped) : body.replaceAll("''", "'"), end };
}

function unescaped(sequence: string): string {
  const rest = sequence.slice(1);
  if (/^u./i.test(rest)) return String.fromCodePoint(Number.parseInt(rest.slice(1), 16));
  if (!/^(?:[0-7]|x.)/.test(rest)) return CONTROLS[rest] ?? rest;
  // Escaped bytes spell a character together.
  return Buffer.from(
    rest.split('\\').map((byte) => Number(byte.startsWith('x') ? `0${byte}` : `0o${byte}`)),
  ).toString();
}
