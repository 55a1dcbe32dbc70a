import { isUtf8 } from 'node:buffer';
import { type Dialect, endOfQuoted } from '../sql/dialect.ts';
import { HARMLESS_FUNCTIONS } from './functions.ts';
import { fromBytes } from './values.ts';

const CONTROLS: Record<string, string> = {
  0: '\0',
  b: '\b',
  n: '\n',
  r: '\r',
  t: '\t',
  Z: '\x1a',
  '%': '\\%',
  _: '\\_',
};
const SESSION_FUNCTIONS = 'version|database|schema|(?:current_|session_)?user|connection_id|convert_tz';

export const MYSQL: Dialect = {
  lineComment: /(?:#|--(?=\s|$))[^\n]*/y,
  nestedComments: false,
  codeComment: /\/\*M?!\d*/y,
  nameQuote: '`',
  parameter: /\?/y,
  stringAt,
  harmlessFunctions: HARMLESS_FUNCTIONS,
  systemSchemas: [],
  sessionFunction: new RegExp(`^(?:${SESSION_FUNCTIONS})$`),
  systemTable: /^(?:session_variables|global_variables|collations|character_sets)$/,
  driverTable: /./,
};

function stringAt(sql: string, start: number): { value: string; end: number } | undefined {
  const isHex = (sql[start] === 'x' || sql[start] === 'X') && sql[start + 1] === "'";
  const open = isHex ? start + 1 : start;
  const quote = sql[open];
  if (quote !== "'" && quote !== '"') return undefined;
  const end = endOfQuoted(sql, open, true);
  const body = sql.slice(open + 1, end - 1);
  return { value: isHex ? body.toLowerCase() : unescaped(body, quote), end };
}

function unescaped(body: string, quote: string): string {
  return body.replace(/\\(.)|''|""/gs, (pair, char?: string) =>
    char ? (CONTROLS[char] ?? char) : pair[0] === quote ? quote : pair,
  );
}

/** Some drivers write binary values into the SQL byte for byte. They become X'…', which means the same and is text. */
export function sqlText(bytes: Buffer): string {
  if (isUtf8(bytes) && !bytes.includes('_binary')) return bytes.toString();
  const raw = bytes
    .toString('latin1')
    .replace(/(_binary\s*)?'([^'\\]*(?:(?:\\.|'')[^'\\]*)*)'/gs, (literal, mark: string | undefined, body: string) => {
      const content = Buffer.from(unescaped(body, "'"), 'latin1');
      return mark === undefined && typeof fromBytes(content) === 'string' ? literal : `X'${content.toString('hex')}'`;
    });
  return Buffer.from(raw, 'latin1').toString();
}
