import { type Dialect, endOfQuoted, matchAt } from './dialect.ts';

export interface Token {
  /** A `name` is quoted, a `word` is not. */
  kind: 'word' | 'name' | 'string' | 'number' | 'parameter' | 'symbol';
  /** As written, but a string is unquoted and unescaped. */
  text: string;
  start: number;
  end: number;
}

const SPACE = /[ \t\n\r\f\v]+/y;
const COMMENT_END = /\*\//y;
const WORD = /[a-z_\u0080-\uffff][\w$\u0080-\uffff]*/iy;
const NUMBER = /-?(?:0x[\da-f]+|(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)/iy;
/** A minus is left for the number that follows it, and a comment may open right after an operator. */
const OPERATOR = /::|(?:(?!--|\/\*|-\.?\d)[-+*/<>=~!@#%^&|])+/y;

/** The tokens of any text, without its comments. It never fails: what is wrong with SQL is for the server to say. */
export function tokenize(sql: string, dialect: Dialect): Token[] {
  const tokens: Token[] = [];
  let isInCodeComment = false;
  for (let at = 0; at < sql.length; ) {
    const blank = matchAt(SPACE, sql, at) ?? matchAt(dialect.lineComment, sql, at);
    const fence: RegExp | undefined = isInCodeComment ? COMMENT_END : dialect.codeComment;
    const fenceText = fence && matchAt(fence, sql, at);
    if (blank) at += blank.length;
    else if (fenceText) {
      isInCodeComment = !isInCodeComment;
      at += fenceText.length;
    } else if (sql.startsWith('/*', at)) at = endOfComment(sql, at, dialect.nestedComments);
    else {
      const token = tokenAt(sql, at, dialect, tokens.at(-1));
      tokens.push(token);
      at = token.end;
    }
  }
  return tokens;
}

function tokenAt(sql: string, at: number, dialect: Dialect, previous: Token | undefined): Token {
  const found = (kind: Token['kind'], text: string | undefined) =>
    text ? { kind, text, start: at, end: at + text.length } : undefined;
  const string = dialect.stringAt(sql, at);
  if (string) return { kind: 'string', text: string.value, start: at, end: string.end };
  const isSubtraction = sql[at] === '-' && previous !== undefined && endsValue(previous);
  const token =
    found('name', sql[at] === dialect.nameQuote ? sql.slice(at, endOfQuoted(sql, at, false)) : undefined) ??
    found('word', matchAt(WORD, sql, at)) ??
    found('number', isSubtraction ? undefined : matchAt(NUMBER, sql, at)) ??
    found('parameter', matchAt(dialect.parameter, sql, at)) ??
    found('symbol', matchAt(OPERATOR, sql, at));
  return token ?? { kind: 'symbol', text: sql.charAt(at), start: at, end: at + 1 };
}

function endsValue({ kind, text }: Token): boolean {
  if (kind === 'word') return !/^(?:select|where|and|or|between|when|then|else|limit|offset)$/i.test(text);
  return kind !== 'symbol' || text === ')' || text === ']';
}

function endOfComment(sql: string, start: number, nested: boolean): number {
  const marks = nested ? /\/\*|\*\//g : /\*\//g;
  marks.lastIndex = start + 2;
  for (let depth = 1, mark = marks.exec(sql); mark; mark = marks.exec(sql)) {
    depth += mark[0] === '/*' ? 1 : -1;
    if (depth === 0) return marks.lastIndex;
  }
  return sql.length;
}

/** A token as grammar sees it: words in lower case, and no literal that could be taken for one. */
export function spelling({ kind, text }: Token): string {
  if (kind === 'word') return text.toLowerCase();
  return kind === 'symbol' || kind === 'name' ? text : '?';
}

/** The statements of a script, empty ones left out. A lone statement is the whole text, as it came. */
export function splitStatements(sql: string, dialect: Dialect): string[] {
  const statements: string[] = [];
  let [start, depth, blocks] = [0, 0, 0];
  let previous = ';';
  for (const token of tokenize(sql, dialect)) {
    const word = spelling(token);
    if (word === '(') depth++;
    else if (word === ')') depth--;
    // The body of a function may hold semicolons: BEGIN ATOMIC … END.
    else if ((word === 'atomic' && previous === 'begin') || (word === 'case' && blocks > 0)) blocks++;
    else if (word === 'end' && blocks > 0) blocks--;
    else if (word === ';' && depth <= 0 && blocks === 0) {
      if (previous !== ';') statements.push(sql.slice(start, token.end).trim());
      start = token.end;
    }
    previous = word;
  }
  if (previous !== ';' || depth > 0 || blocks > 0) statements.push(sql.slice(start).trim());
  return statements.length === 1 ? [sql] : statements;
}
