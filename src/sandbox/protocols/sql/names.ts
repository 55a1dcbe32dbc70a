import { type Dialect, wordsIn } from './dialect.ts';

// Finds the tables and the functions among a statement's words.

/** Words that a parenthesis follows without being a call, in every dialect. */
const GRAMMAR = wordsIn(`
  select values from join on using where and or not in exists any all some as by case when then else row cast union
  intersect except distinct having limit offset lateral materialized group between like is for to escape both leading
  trailing`);
/** These are grammar in one place only, and elsewhere could name a function. Each has what stands before it there. */
const GRAMMAR_AFTER = new Map<string, (string | undefined)[]>([
  ['over', [')', 'nulls']],
  ['filter', [')']],
  ['zone', ['time']],
  ['copy', [undefined]],
  ['explain', [undefined]],
  ['with', ['stdout']],
  ['stdout', ['to']],
  ['first', ['fetch']],
  ['next', ['fetch']],
]);
/** A word, or a name in either kind of quotes. */
const NAME = /^[a-z_"`\u0080-\uffff]/;

export function unquoted(name: string): string {
  return name.replace(/^["`]|["`]$/g, '');
}

/**
 * Whether a function is called that is not known to be harmless, wherever it stands.
 * True for `SELECT a FROM t WHERE pay(a)` and `SELECT app.lower(a)`; false for `SELECT pg_catalog.lower(a)`.
 */
export function callsOwnFunction(words: readonly string[], dialect: Dialect): boolean {
  const partners = pairParentheses(words);
  return words.some((word, at) => {
    if (words[at + 1] !== '(' || !NAME.test(word)) return false;
    const schema = words[at - 1] === '.' ? unquoted(words[at - 2] ?? '') : undefined;
    if (schema === undefined && (GRAMMAR.has(word) || GRAMMAR_AFTER.get(word)?.includes(words[at - 1]))) return false;
    const isBuiltIn = schema === undefined || dialect.systemSchemas.includes(schema);
    if (isBuiltIn && dialect.harmlessFunctions.has(unquoted(word))) return false;
    const start = schema === undefined ? at : at - 2;
    return !isTypeOrAlias(words, start, partners) && !isNameOfCte(words, at, partners);
  });
}

/** From the index of each parenthesis to that of the one which pairs with it. */
function pairParentheses(words: readonly string[]): Map<number, number> {
  const partners = new Map<number, number>();
  const open: number[] = [];
  for (const [at, word] of words.entries()) {
    if (word === '(') open.push(at);
    const opening = word === ')' ? open.pop() : undefined;
    if (opening !== undefined) partners.set(opening, at).set(at, opening);
  }
  return partners;
}

/** As in `a::vector(3)`, `AS t(a, b)` and `(VALUES (1)) t(a)`. */
function isTypeOrAlias(words: readonly string[], at: number, partners: Map<number, number>): boolean {
  const before = words[at - 1];
  if (before !== ')') return before === '::' || before === 'as' || before === 'ordinality';
  // An expression follows the parentheses of DISTINCT ON (a) and of OPERATOR(+).
  const opener = words[(partners.get(at - 1) ?? 0) - 1];
  return opener !== 'on' && opener !== 'operator';
}

/** As in `WITH a(x) AS (SELECT 1), b(y) AS (SELECT 2)`. */
function isNameOfCte(words: readonly string[], at: number, partners: Map<number, number>): boolean {
  const end = partners.get(at + 1) ?? words.length;
  const following = words.slice(end + 1, end + 4).join(' ');
  const definesQuery = /^as (?:not|materialized|\( (?:select|values|with|table|\())(?: |$)/.test(following);
  return definesQuery && ['with', 'recursive', ','].includes(words[at - 1] ?? '');
}

/** The tables that follow FROM and JOIN, without their schemas. */
export function tablesIn(words: readonly string[]): string[] {
  const tables: string[] = [];
  /** For each open parenthesis, whether a query stands in it: the FROM of `extract(year FROM x)` names no table. */
  const inQuery = [true];
  let expectsTable = words[0] === 'table';
  for (const [at, word] of words.entries()) {
    const [before, after] = [words[at - 1], words[at + 1]];
    if (word === '(') inQuery.push(false);
    else if (word === ')') inQuery.pop();
    else if (word === 'select') inQuery.splice(-1, 1, true);

    if (word === '.' || after === '.' || word === 'lateral' || word === 'only' || word === 'table') continue;
    if (expectsTable && NAME.test(word) && !GRAMMAR.has(word) && after !== '(') tables.push(unquoted(word));
    expectsTable = word === 'join' || (word === 'from' && before !== 'distinct' && inQuery.at(-1) === true);
  }
  return tables;
}
