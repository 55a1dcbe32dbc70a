import { spelling, type Token } from './lexer.ts';
import { unquoted } from './names.ts';

// What a statement does to its connection's state, and the parts of reading that which both dialects share.

export type Change =
  /** Null puts a setting back to its default. A local one lasts to the end of the transaction. */
  | { kind: 'set'; name: string; value: string | null; isLocal: boolean }
  | { kind: 'reset all'; except: readonly string[] }
  | { kind: 'savepoint' | 'release' | 'rewind'; name: string };

/** The value, as text, that was sent for a parameter of the statement. */
export type Parameters = (token: Token) => string | null;

export function setting(name: string, value: string | null, isLocal = false): Change {
  return { kind: 'set', name, value, isLocal };
}

/** `ISOLATION LEVEL SERIALIZABLE, READ ONLY` gives `transaction_isolation: serializable` and `transaction_read_only: on`. */
export function transactionModes(words: readonly string[]): [name: string, value: string][] {
  const text = words.join(' ');
  const isolation = /\bisolation level (serializable|\w+ \w+)/.exec(text)?.[1];
  const access = /\bread (only|write)\b/.exec(text)?.[1];
  const modes: [string, string][] = [];
  if (isolation) modes.push(['transaction_isolation', isolation]);
  if (access) modes.push(['transaction_read_only', access === 'only' ? 'on' : 'off']);
  if (/(?<!not )\bdeferrable\b/.test(text)) modes.push(['transaction_deferrable', 'on']);
  return modes;
}

export function savepointChanges(words: readonly string[]): Change[] {
  const [first] = words;
  const name = unquoted(words.at(-1) ?? '');
  if (first === 'savepoint' || first === 'release') return [{ kind: first, name }];
  return first === 'rollback' && words.includes('to') ? [{ kind: 'rewind', name }] : [];
}

/** The items of a list. It ends with the tokens, or at a closing parenthesis that it did not open. */
export function itemsOf(tokens: readonly Token[], start = 0): Token[][] {
  const items: Token[][] = [[]];
  let depth = 0;
  for (let at = start, token = tokens[at]; token; token = tokens[++at]) {
    const word = spelling(token);
    if (word === '(') depth++;
    if (word === ')' && --depth < 0) break;
    if (word === ',' && depth === 0) items.push([]);
    else items.at(-1)?.push(token);
  }
  return items;
}

/**
 * A value as text: `'north'`, `north` and `$1::text` all give `north`. Only the server can work out an expression, so
 * one stands for itself, with its parameters filled in.
 */
export function settingValue(tokens: readonly Token[], parameters: Parameters): string | null {
  const isCast = tokens.length === 3 && tokens[1]?.text === '::';
  const parts = (isCast ? tokens.slice(0, 1) : tokens).map((token) => {
    if (token.kind === 'parameter') return parameters(token);
    if (token.kind === 'word') return /^(?:default|null)$/i.test(token.text) ? null : spelling(token);
    return token.kind === 'name' ? unquoted(token.text) : token.text;
  });
  return parts.length === 1 ? (parts[0] ?? null) : parts.map(String).join(' ');
}
