import type { Effect } from '../../call.ts';
import { type Dialect, wordsIn } from './dialect.ts';
import { callsOwnFunction, tablesIn } from './names.ts';

// Statements are judged by their words: the `spelling` of each token. A write always has to be made again in replay, so
// whatever is in doubt is one.

const SESSION = wordsIn('set reset show use discard deallocate listen unlisten savepoint release begin start');
const ENDING = wordsIn('commit end rollback abort');
const QUERY = wordsIn('select with values table ( declare');
const READ = wordsIn('fetch move close describe desc');
const CHANGING = wordsIn('insert update delete merge into');
/** FOR UPDATE, FOR NO KEY UPDATE, FOR SHARE, FOR KEY SHARE and LOCK IN SHARE MODE. */
const ROW_LOCK = / (?:for (?:no )?(?:key )?(?:update|share)|lock in share mode)(?= |$)/;
const IF_NOT_EXISTS = /^create (?:\S+ ){1,3}if not exists /;

export function effectOf(words: readonly string[], dialect: Dialect): Effect {
  const [first = 'set', second] = words;
  // Whether an ending is a write depends on its transaction, which only the connection knows.
  if (ENDING.has(first)) return second === 'prepared' ? 'write' : 'session';
  if (first === 'prepare') return second === 'transaction' ? 'write' : 'session';
  if (SESSION.has(first)) return 'session';
  if (READ.has(first)) return 'read';
  if (first === 'create') return isTemporary(words) && IF_NOT_EXISTS.test(words.join(' ')) ? 'read' : 'write';
  if (first === 'explain') {
    const runs = words.includes('analyze') || words.includes('analyse');
    return runs && (mayWrite(words, dialect) || words.includes('execute') || words.includes('create'))
      ? 'write'
      : 'read';
  }
  if (first === 'copy') {
    const isOfQuery = second === '(';
    return words.includes('stdout') && !(isOfQuery && mayWrite(words, dialect)) ? 'read' : 'write';
  }
  return QUERY.has(first) ? effectOfQuery(words, dialect) : 'write';
}

/**
 * The answer which shows that a write changed nothing, if it can have one. It is then recorded as a read, since apps
 * repeat such statements on a schedule of their own.
 * - `no rows`: a queue's worker polled with FOR UPDATE SKIP LOCKED, and found no job to lock.
 * - `exists`: CREATE … IF NOT EXISTS found its object there.
 */
export function idleAnswerOf(words: readonly string[], dialect: Dialect): IdleAnswer | undefined {
  const text = words.join(' ');
  if (IF_NOT_EXISTS.test(text)) return 'exists';
  const isPoll = QUERY.has(words[0] ?? '') && words[0] !== 'declare' && text.includes(' skip locked');
  return isPoll && !changesRows(words) && !callsOwnFunction(words, dialect) ? 'no rows' : undefined;
}

export type IdleAnswer = 'no rows' | 'exists';

/** A temporary table is made once on each connection, so how often depends on the pool. */
function isTemporary(words: readonly string[]): boolean {
  return words.slice(1, 3).some((word) => word === 'temp' || word === 'temporary');
}

/** Whether a query changes rows, locks them, or calls a function that may do either. */
export function mayWrite(words: readonly string[], dialect: Dialect): boolean {
  return changesRows(words) || ROW_LOCK.test(words.join(' ')) || callsOwnFunction(words, dialect);
}

function changesRows(words: readonly string[]): boolean {
  // FOR UPDATE and FOR NO KEY UPDATE only lock.
  return words.some((word, at) => CHANGING.has(word) && words[at - 1] !== 'for' && words[at - 1] !== 'key');
}

function effectOfQuery(words: readonly string[], dialect: Dialect): Effect {
  if (mayWrite(words, dialect)) return 'write';
  const tables = tablesIn(words);
  const ownNames = new Set(words.filter((_word, at) => words[at - 1] === 'with' || words[at - 1] === 'recursive'));
  const isCatalogue = tables.every((name) => dialect.systemTable.test(name) || ownNames.has(name));
  if (isCatalogue && tables.some((name) => dialect.driverTable.test(name))) return 'session';
  return tables.length === 0 && isAboutSession(words, dialect) ? 'session' : 'read';
}

/** Whether a query without a table holds only constants, and questions about the server. */
function isAboutSession(words: readonly string[], dialect: Dialect): boolean {
  const asksServer = words.some((word) => dialect.sessionFunction.test(word));
  const isPlain = (word: string, at: number) =>
    /^(?:select|as|true|false|\W+)$/.test(word) ||
    words[at - 1] === 'as' ||
    (words[at - 1] === '::' && words.includes('set_config')) ||
    words[at + 1] === '.' ||
    dialect.sessionFunction.test(word);
  return words.every(isPlain) && (asksServer || words.filter((word) => word === '?').length <= 2);
}
