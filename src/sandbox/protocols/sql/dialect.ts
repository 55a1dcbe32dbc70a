/** How one database spells SQL. The patterns are sticky. */
export interface Dialect {
  lineComment: RegExp;
  nestedComments: boolean;
  /** What opens a comment whose content the server runs. */
  codeComment?: RegExp;
  /** What opens a quoted name. It is closed by the same character, which is doubled inside. */
  nameQuote: string;
  parameter: RegExp;
  /** The string literal that opens at `start`, if one does. One that is never closed runs to the end. */
  stringAt(sql: string, start: number): { value: string; end: number } | undefined;
  /** The built-in functions that change nothing, in lower case. Any other function may write. */
  harmlessFunctions: ReadonlySet<string>;
  /** The schemas that hold them. A function of the same name in another schema is the app's own. */
  systemSchemas: readonly string[];
  /** Those of them that describe the server or the connection. */
  sessionFunction: RegExp;
  systemTable: RegExp;
  /** The system tables that drivers read on each new connection. */
  driverTable: RegExp;
}

export function wordsIn(...lists: string[]): Set<string> {
  return new Set(lists.flatMap((list) => list.trim().split(/\s+/)));
}

export function matchAt(pattern: RegExp, text: string, start: number): string | undefined {
  pattern.lastIndex = start;
  return pattern.exec(text)?.[0];
}

/** The index just past the quote that closes the one at `start`. */
export function endOfQuoted(sql: string, start: number, backslashEscapes: boolean): number {
  const quote = sql[start];
  for (let at = start + 1; at < sql.length; at++) {
    if (backslashEscapes && sql[at] === '\\') at++;
    else if (sql[at] === quote && sql[++at] !== quote) return at;
  }
  return sql.length;
}
