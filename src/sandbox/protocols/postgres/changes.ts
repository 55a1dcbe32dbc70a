import {
  type Change,
  itemsOf,
  type Parameters,
  savepointChanges,
  setting,
  settingValue,
  transactionModes,
} from '../sql/changes.ts';
import { spelling, type Token } from '../sql/lexer.ts';
import { unquoted } from '../sql/names.ts';

/** Drivers set these by themselves, and what they set varies with their version and with the machine. */
export const OF_THE_DRIVER = new Set(['application_name', 'client_encoding', 'datestyle', 'extra_float_digits', 'jit']);

/** Settings that SET and RESET spell in words of their own. */
const SPELLED_OUT = [
  { words: 'session authorization', name: 'session_authorization' },
  { words: 'time zone', name: 'timezone' },
  { words: 'schema', name: 'search_path' },
  { words: 'names', name: 'client_encoding' },
  { words: 'role', name: 'role' },
];
/** RESET ALL leaves these as they are. */
const NOT_RESET = ['role', 'session_authorization', 'transaction_isolation', 'transaction_read_only'];
/** These hold a query without running it. */
const DEFINITIONS = ['create', 'alter', 'prepare', 'explain'];

/** What a statement that succeeds does to its connection's state. */
export function changesOf(tokens: readonly Token[], parameters: Parameters): Change[] {
  const words = tokens.map(spelling);
  const [first = '', second] = words;
  if (first === 'begin' || first === 'start') return localModes(words);
  if (first === 'discard') return second === 'all' ? [{ kind: 'reset all', except: [] }] : [];
  if (first === 'reset' && second === 'all') return [{ kind: 'reset all', except: NOT_RESET }];
  if (first === 'reset') return assignment(nameAndValue(tokens.slice(1)).name, null, false);
  if (first === 'set') return changesOfSet(tokens, words, parameters);
  return DEFINITIONS.includes(first)
    ? []
    : [...savepointChanges(words), ...callsOfSetConfig(tokens, words, parameters)];
}

function localModes(words: readonly string[]): Change[] {
  return transactionModes(words).map(([name, value]) => setting(name, value, true));
}

function changesOfSet(tokens: readonly Token[], words: readonly string[], parameters: Parameters): Change[] {
  const hasScope = words[1] === 'local' || (words[1] === 'session' && words[2] !== 'authorization');
  const start = hasScope && words[2] !== '.' ? 2 : 1;
  const subject = words[start + 1] === '.' ? undefined : words[start];
  if (subject === 'transaction') return localModes(words);
  if (subject === 'characteristics') return transactionModes(words).map(([name, to]) => setting(`default_${name}`, to));
  if (subject === 'constraints') return [setting(words.slice(start, -1).join(' '), words.at(-1) ?? null, true)];
  const { name, value } = nameAndValue(tokens.slice(start));
  const items = itemsOf(value).map((item) => settingValue(item, parameters));
  return assignment(
    name,
    items.length === 1 ? (items[0] ?? null) : items.join(', '),
    start === 2 && words[1] === 'local',
  );
}

/** Splits `app.tenant TO 'north'` or `TIME ZONE 'UTC'`. */
function nameAndValue(tokens: readonly Token[]): { name: string; value: readonly Token[] } {
  const words = tokens.map(spelling);
  const sign = words.findIndex((word) => word === '=' || word === 'to');
  const spelled = sign === -1 && SPELLED_OUT.find((one) => `${words.join(' ')} `.startsWith(`${one.words} `));
  if (spelled && words[1] !== '.') return { name: spelled.name, value: tokens.slice(spelled.words.split(' ').length) };
  const end = sign === -1 ? words.length : sign;
  return { name: words.slice(0, end).map(unquoted).join(''), value: tokens.slice(end + 1) };
}

function callsOfSetConfig(tokens: readonly Token[], words: readonly string[], parameters: Parameters): Change[] {
  return words.flatMap((word, at) => {
    if (unquoted(word) !== 'set_config' || words[at + 1] !== '(') return [];
    const [name, value = null, isLocal] = itemsOf(tokens, at + 2).map((item) => settingValue(item, parameters));
    return name ? assignment(name, value, /^(?:t|true|on|y|yes|1)$/i.test(isLocal ?? '')) : [];
  });
}

function assignment(written: string, value: string | null, isLocal: boolean): Change[] {
  const name = written.toLowerCase();
  if (OF_THE_DRIVER.has(name)) return [];
  // A custom setting that has been reset reads as an empty text, so apps clear one by setting that.
  const isDefault = (name === 'role' && value === 'none') || (name.includes('.') && value === '');
  const change = setting(name, isDefault ? null : value, isLocal || name.startsWith('transaction_'));
  return name === 'session_authorization' ? [change, setting('role', null, isLocal)] : [change];
}
