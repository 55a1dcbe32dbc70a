import { type Change, itemsOf, type Parameters, setting, settingValue, transactionModes } from '../sql/changes.ts';
import { spelling, type Token } from '../sql/lexer.ts';
import { unquoted } from '../sql/names.ts';

/**
 * Drivers set these by themselves, and what they set varies with their version. Autocommit is not among the settings
 * because it shows as an open transaction.
 */
const OF_THE_DRIVER =
  /^(?:autocommit|character_set_\w+|collation_connection|session_track_\w+|net_(?:read|write)_timeout|wait_timeout)$/;
const OF_THE_SERVER = /^(?:@@)?(?:global|persist|persist_only)\b/;

/** What a statement that succeeds does to its connection's state. MySQL undoes no setting in a rollback. */
export function changesOf(tokens: readonly Token[], parameters: Parameters): Change[] {
  const words = tokens.map(spelling);
  const [first, second = '', third] = words;
  if (first === 'use') return [setting('database', unquoted(tokens[1]?.text ?? ''))];
  if (first === 'start') return transactionModes(words).map(([name, value]) => setting(name, value, true));
  if (first !== 'set') return assignmentsInQuery(tokens, words, parameters);
  if (['statement', 'password', 'default'].includes(second)) return [];
  if (second === 'role') return [setting('role', settingValue(tokens.slice(2), parameters))];
  if (second === 'transaction' || (third === 'transaction' && /^(?:session|local)$/.test(second)))
    // Without SESSION, the modes hold for the next transaction only.
    return transactionModes(words).map(([name, value]) => setting(name, value, second === 'transaction'));
  return itemsOf(tokens, 1).flatMap((item) => assignment(item, parameters));
}

/** One item of a SET: `@tenant := 'north'`, `SESSION sql_mode = ''` or `@@session.time_zone = ?`. */
function assignment(tokens: readonly Token[], parameters: Parameters): Change[] {
  const at = tokens.findIndex(({ kind, text }) => kind === 'symbol' && text.startsWith('='));
  const sign = tokens[at];
  if (sign === undefined) return [];
  const target = tokens.slice(0, at).map(({ text }) => unquoted(text).toLowerCase());
  if (OF_THE_SERVER.test(target.join(' ').replace('@@ ', '@@'))) return [];
  const unscoped = /^(?:session|local)$/.test(target[0] ?? '') ? target.slice(1) : target;
  const name = unscoped.join('').replace(/^@@(?:(?:session|local)\.)?|:$/g, '');
  // The lexer reads the `=@` of `@a=@b` as one operator.
  const rest = sign.text === '=' ? [] : [{ ...sign, text: sign.text.slice(1) }];
  return OF_THE_DRIVER.test(name) ? [] : [setting(name, settingValue([...rest, ...tokens.slice(at + 1)], parameters))];
}

/** `SELECT @tenant := 'north'` */
function assignmentsInQuery(tokens: readonly Token[], words: readonly string[], parameters: Parameters): Change[] {
  return words.flatMap((word, at) => {
    if (word !== '@' || words[at + 2] !== ':') return [];
    const [item = []] = itemsOf(tokens, at);
    const from = item.findIndex((token) => spelling(token) === 'from');
    return assignment(from === -1 ? item : item.slice(0, from), parameters);
  });
}
