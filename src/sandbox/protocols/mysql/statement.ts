import type { Effect } from '../../call.ts';
import { effectOf, type IdleAnswer, idleAnswerOf, mayWrite } from '../sql/effect.ts';
import { spelling, splitStatements, type Token, tokenize } from '../sql/lexer.ts';
import { tablesIn } from '../sql/names.ts';
import { passwordsIn } from '../sql/passwords.ts';
import { type Control, controlOf } from '../sql/transaction.ts';
import { MYSQL } from './dialect.ts';

/** What one SQL statement does. */
export interface Statement {
  tokens: Token[];
  effect: Effect;
  idleAnswer: IdleAnswer | undefined;
  control: Control | undefined;
  /** What it sets autocommit to. */
  autocommit: boolean | undefined;
  changesSchema: boolean;
  passwords: string[];
  asksForId: boolean;
  /** The literal or parameter that names the connection which a KILL is for. */
  kills: Token | undefined;
}

export function statementsIn(script: string): Statement[] {
  let isCompound = false;
  return splitStatements(script, MYSQL).map((sql) => {
    const tokens = tokenize(sql, MYSQL).filter((token) => spelling(token) !== ';');
    const words = withoutSettings(tokens.map(spelling));
    const [first = '', second] = words;
    // MariaDB's BEGIN NOT ATOMIC … END is a program, not a transaction.
    isCompound ||= first === 'begin' && second === 'not';
    const isBracket = isCompound && (first === 'begin' || first === 'end');
    const autocommit = first === 'set' ? /\bautocommit\s*=\s*'?(\w+)/i.exec(sql)?.[1] : undefined;
    return {
      tokens,
      effect: isBracket ? 'write' : effectIn(words),
      idleAnswer: idleAnswerOf(words, MYSQL),
      control: isBracket ? undefined : controlOf(words),
      autocommit: autocommit === undefined ? undefined : /^(?:1|on|true)$/i.test(autocommit),
      changesSchema: /^(?:create|alter|drop|truncate|rename)$/.test(first),
      passwords: passwordsIn(sql, tokens),
      asksForId: words.includes('connection_id'),
      kills: /^kill (?:query |connection )?\?$/.test(words.join(' ')) ? tokens.at(-1) : undefined,
    };
  });
}

/** MariaDB's drivers give a statement a time limit with `SET STATEMENT max_statement_time=1 FOR …`. */
function withoutSettings(words: string[]): string[] {
  return words[0] === 'set' && words[1] === 'statement' ? words.slice(words.indexOf('for') + 1) : words;
}

function effectIn(words: string[]): Effect {
  if (words[0] === 'show') {
    // Most of what SHOW shows changes with the data and the schema.
    const isOfSession = words.slice(1, 3).some((word) => /^(?:variables|collation|warnings|character)$/.test(word));
    return isOfSession ? 'session' : 'read';
  }
  if (changesTheServer(words) || words.join(' ').includes(' next value for ')) return 'write';
  if (words[0] === 'set') {
    // A variable can be set to the result of a function, or of a query.
    if (mayWrite(words, MYSQL)) return 'write';
    return tablesIn(words).length > 0 ? 'read' : 'session';
  }
  const effect = effectOf(words, MYSQL);
  return effect === 'read' && words.includes('@@') && !words.includes('from') ? 'session' : effect;
}

/** These begin like statements that change only the connection. */
function changesTheServer([first, second, third]: string[]): boolean {
  if (first === 'set')
    return /^(?:default|password|global|persist|persist_only)$/.test((second === '@@' ? third : second) ?? '');
  return first === 'reset' || (first === 'start' && second !== 'transaction');
}
