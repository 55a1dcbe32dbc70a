import type { Effect } from '../../call.ts';
import { effectOf } from '../sql/effect.ts';
import { spelling, splitStatements, tokenize } from '../sql/lexer.ts';
import { passwordsIn } from '../sql/passwords.ts';
import { type Control, controlOf } from '../sql/transaction.ts';
import { MYSQL } from './dialect.ts';

/** What one SQL statement does. */
export interface Statement {
  effect: Effect;
  control: Control | undefined;
  /** What it sets autocommit to. */
  autocommit: boolean | undefined;
  changesSchema: boolean;
  passwords: string[];
}

export function statementsIn(script: string): Statement[] {
  let isCompound = false;
  return splitStatements(script, MYSQL).map((sql) => {
    const tokens = tokenize(sql, MYSQL);
    const words = withoutSettings(tokens.map(spelling));
    const [first = '', second] = words;
    // MariaDB's BEGIN NOT ATOMIC … END is a program, not a transaction.
    isCompound ||= first === 'begin' && second === 'not';
    const isBracket = isCompound && (first === 'begin' || first === 'end');
    const autocommit = first === 'set' ? /\bautocommit\s*=\s*'?(\w+)/i.exec(sql)?.[1] : undefined;
    return {
      effect: isBracket ? 'write' : effectIn(words),
      control: isBracket ? undefined : controlOf(words),
      autocommit: autocommit === undefined ? undefined : /^(?:1|on|true)$/i.test(autocommit),
      changesSchema: /^(?:create|alter|drop|truncate|rename)$/.test(first),
      passwords: passwordsIn(sql, tokens),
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
  if (changesTheServer(words)) return 'write';
  const effect = effectOf(words, MYSQL);
  return effect === 'read' && words.includes('@@') && !words.includes('from') ? 'session' : effect;
}

/** These begin like statements that change only the connection. */
function changesTheServer([first, second, third]: string[]): boolean {
  if (first === 'set')
    return /^(?:default|password|global|persist|persist_only)$/.test((second === '@@' ? third : second) ?? '');
  return first === 'reset' || (first === 'start' && second !== 'transaction');
}
