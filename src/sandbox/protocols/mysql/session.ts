import type { Effect } from '../../call.ts';
import { effectOf } from '../sql/effect.ts';
import { spelling, splitStatements, tokenize } from '../sql/lexer.ts';
import { controlOf } from '../sql/transaction.ts';
import { MYSQL, sqlText, withCommentsOpened } from './dialect.ts';
import { malformed, Reader } from './packets.ts';
import { hasBit, STATUS } from './results.ts';
import { fromBytes, readBinary, typeName, type Value } from './values.ts';

export const COMMAND = {
  ...{ quit: 0x01, initDb: 0x02, query: 0x03, ping: 0x0e, changeUser: 0x11, prepare: 0x16, execute: 0x17 },
  ...{ sendLongData: 0x18, close: 0x19, reset: 0x1a, setOption: 0x1b, resetConnection: 0x1f },
};

/** `after` keeps the COMMIT of a transaction that only read from standing in for one that the app no longer makes. */
export type Execution = { sql: string; parameters?: Value[]; after?: 'writes' };

interface Statement {
  sql: string;
  count: number;
  types: Buffer;
  longData: Map<number, Buffer[]>;
}

/** What a connection remembers, followed in the same way while recording and in replay. */
export class Session {
  status = 0;
  private wrote = false;
  private readonly statements = new Map<number, Statement>();

  constructor(private readonly initialStatus: number) {
    this.reset();
  }

  reset(): void {
    this.status = this.initialStatus & (STATUS.autocommit | STATUS.noBackslashEscapes);
    this.wrote = false;
    this.statements.clear();
  }

  prepared(id: number, sql: string, count: number): void {
    this.statements.set(id, { sql, count, types: Buffer.alloc(0), longData: new Map() });
  }

  /** Takes note of a command that is no call. Returns whether the server answers it. */
  follow(payload: Buffer): boolean {
    const reader = new Reader(payload, 1);
    const [command] = payload;
    if (command === COMMAND.resetConnection || command === COMMAND.changeUser) this.reset();
    else if (command === COMMAND.close) this.statements.delete(reader.integer(4));
    else if (command === COMMAND.reset) this.statements.get(reader.integer(4))?.longData.clear();
    else if (command === COMMAND.sendLongData) {
      const [longData, index] = [this.statements.get(reader.integer(4))?.longData, reader.integer(2)];
      longData?.set(index, [...(longData.get(index) ?? []), reader.bytes()]);
    }
    return command !== COMMAND.close && command !== COMMAND.sendLongData;
  }

  /** The call that a command makes, if it runs SQL; and what to do once that has succeeded. */
  execution(payload: Buffer): { request: Execution; effect: Effect; succeeded(): void } | undefined {
    const asked = this.sqlOf(payload);
    if (asked === undefined) return undefined;
    const statements = splitStatements(withCommentsOpened(asked.sql), MYSQL).map((sql) => ({
      sql,
      words: tokenize(sql, MYSQL).map(spelling),
    }));
    const settles = this.wrote && statements.some(({ words }) => (controlOf(words) ?? 'begin') !== 'begin');
    const effects = statements.map(({ words }) => effectIn(words));
    return {
      request: settles ? { ...asked, after: 'writes' } : asked,
      effect: settles
        ? 'write'
        : ((['write', 'read'] as const).find((effect) => effects.includes(effect)) ?? 'session'),
      succeeded: () => {
        for (const { sql, words } of statements) this.ran(sql, words);
      },
    };
  }

  private ran(sql: string, words: string[]): void {
    const [control, effect] = [controlOf(words), effectIn(words)];
    const autocommit = words[0] === 'set' ? /\bautocommit\s*=\s*'?(\w+)/i.exec(sql)?.[1] : undefined;
    const turnsOn = autocommit !== undefined && /^(?:1|on|true)$/i.test(autocommit);
    if (autocommit !== undefined) this.set(STATUS.autocommit, turnsOn);
    // A change of the schema commits too.
    const commits = turnsOn || /^(?:create|alter|drop|truncate|rename)$/.test(words[0] ?? '');
    if (commits || (control !== undefined && control !== 'rewind')) {
      this.wrote = false;
      this.set(STATUS.inTransaction, control === 'begin' || control === 'chain');
    } else if (effect !== 'session' && !(this.status & STATUS.autocommit)) this.set(STATUS.inTransaction, true);
    this.wrote ||= effect === 'write' && (this.status & STATUS.inTransaction) !== 0;
  }

  private set(flag: number, on: boolean): void {
    this.status = on ? this.status | flag : this.status & ~flag;
  }

  private sqlOf(payload: Buffer): Execution | undefined {
    const reader = new Reader(payload, 1);
    if (payload[0] === COMMAND.query) return { sql: sqlText(reader.bytes()) };
    if (payload[0] === COMMAND.initDb) return { sql: `USE \`${reader.bytes()}\`` };
    if (payload[0] !== COMMAND.execute) return undefined;

    const statement = this.statements.get(reader.integer(4));
    if (statement === undefined) throw malformed('the app executes a statement that it has not prepared');
    // With no cursor, the server sends all rows at once, which every client must be ready for.
    reader.bytes(5).writeUInt8(0);
    const { sql, count, longData } = statement;
    if (count === 0) return { sql };
    const nulls = reader.bytes((count + 7) >> 3);
    if (reader.integer(1) === 1) statement.types = Buffer.from(reader.bytes(count * 2));
    const types = new Reader(statement.types);
    const parameters = Array.from({ length: count }, (_unused, index) => {
      const [type, flags, long] = [types.integer(1), types.integer(1), longData.get(index)];
      if (long) return fromBytes(Buffer.concat(long));
      return hasBit(nulls, index) ? null : readBinary(reader, typeName(type), flags >= 0x80);
    });
    longData.clear();
    return { sql, parameters };
  }
}

function effectIn(words: string[]): Effect {
  // Most of what SHOW shows changes with the data and the schema.
  if (words[0] === 'show')
    return words.slice(1, 3).some((word) => /^(?:variables|collation|warnings|character)$/.test(word))
      ? 'session'
      : 'read';
  const effect = effectOf(words, MYSQL);
  return effect === 'read' && words.includes('@@') && !words.includes('from') ? 'session' : effect;
}
