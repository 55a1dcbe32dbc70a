import type { Effect } from '../../call.ts';
import type { Dialect } from './dialect.ts';

// Statements are judged by their words: the `spelling` of each token. Only a write has to be made again in replay, so
// whatever is in doubt is one.

const oneOf = (words: string) => new Set(words.split(' '));
const SESSION = oneOf('set reset show use discard deallocate listen unlisten savepoint release begin start');
const ENDING = oneOf('commit end rollback abort');
const QUERY = oneOf('select with values table ( declare');
const READ = oneOf('fetch move close describe desc');
const CHANGING = oneOf('insert update delete merge into');
/** Words that a parenthesis follows without being a call. */
const GRAMMAR = oneOf(
  'select values from join on using where and or not in exists any all some as over filter by case when then else ' +
    'array row cast union intersect except distinct having limit offset lateral materialized group between like ' +
    'ilike is for copy varying zone',
);
/** A word, or a name in either kind of quotes. */
const NAME = /^[a-z_"`\u0080-\uffff]/;

export function effectOf(words: readonly string[], dialect: Dialect): Effect {
  const [first = 'set', second] = words;
  // Whether an ending is a write depends on its transaction, which only the connection knows.
  if (ENDING.has(first)) return second === 'prepared' ? 'write' : 'session';
  if (first === 'prepare') return second === 'transaction' ? 'write' : 'session';
  if (SESSION.has(first)) return 'session';
  if (READ.has(first)) return 'read';
  if (first === 'create') return words.slice(0, 9).join(' ').includes(' if not exists') ? 'read' : 'write';
  if (first === 'explain') {
    const runs = words.includes('analyze') || words.includes('analyse');
    return runs && (changesRows(words) || words.includes('execute') || words.includes('create')) ? 'write' : 'read';
  }
  if (first === 'copy') return words.includes('stdout') && !changesRows(words) ? 'read' : 'write';
  return QUERY.has(first) ? effectOfQuery(words, dialect) : 'write';
}

function changesRows(words: readonly string[]): boolean {
  // FOR UPDATE and FOR NO KEY UPDATE only lock.
  return words.some((word, at) => CHANGING.has(word) && words[at - 1] !== 'for' && words[at - 1] !== 'key');
}

function effectOfQuery(words: readonly string[], dialect: Dialect): Effect {
  if (changesRows(words)) return 'write';
  const { sources, calls, hasOuterFrom } = survey(words);
  if (calls.some(({ name }) => dialect.writingFunction.test(name))) return 'write';

  const ownNames = new Set(words.filter((_word, at) => words[at - 1] === 'with' || words[at - 1] === 'recursive'));
  const isCatalogue = sources.every((name) => dialect.systemTable.test(name) || ownNames.has(name));
  if (isCatalogue && sources.some((name) => dialect.driverTable.test(name))) return 'session';

  const unknown = calls.filter(({ name }) => !dialect.harmlessFunction.test(name) && !ownNames.has(name));
  // A table that only an argument reads does not count: SELECT pay((SELECT id FROM orders)).
  if (unknown.some(({ isSource }) => isSource || !hasOuterFrom)) return 'write';
  return sources.length === 0 && isAboutSession(words, dialect) ? 'session' : 'read';
}

/** The tables that a query reads and the functions that it calls, without their schemas. */
function survey(words: readonly string[]) {
  const sources: string[] = [];
  const calls: { name: string; isSource: boolean }[] = [];
  /** For each open parenthesis, whether a query stands in it: the FROM of `extract(year FROM x)` names no table. */
  const inQuery = [true];
  let hasOuterFrom = false;
  let expectsSource = words[0] === 'table';
  for (const [at, word] of words.entries()) {
    const [before, after] = [words[at - 1], words[at + 1]];
    if (word === '(') inQuery.push(false);
    else if (word === ')') inQuery.pop();
    else if (word === 'select') inQuery.splice(-1, 1, true);

    if (word === '.' || after === '.' || word === 'lateral' || word === 'only' || word === 'table') continue;
    if (NAME.test(word) && !GRAMMAR.has(word)) {
      const name = word.replace(/^["`]|["`]$/g, '');
      if (after === '(' && before !== '::' && before !== 'as' && before !== ')')
        calls.push({ name, isSource: expectsSource });
      else if (expectsSource) sources.push(name);
    }
    expectsSource = word === 'join' || (word === 'from' && before !== 'distinct' && inQuery.at(-1) === true);
    hasOuterFrom ||= expectsSource && inQuery.length === 1;
  }
  return { sources, calls, hasOuterFrom: hasOuterFrom && sources.length > 0 };
}

/** Whether a query without a table holds only constants, and questions about the server. */
function isAboutSession(words: readonly string[], dialect: Dialect): boolean {
  const asksServer = words.some((word) => dialect.sessionFunction.test(word));
  const isPlain = (word: string, at: number) =>
    /^(?:select|as|true|false|\W+)$/.test(word) ||
    words[at - 1] === 'as' ||
    words[at + 1] === '.' ||
    dialect.sessionFunction.test(word);
  return words.every(isPlain) && (asksServer || words.filter((word) => word === '?').length <= 2);
}
