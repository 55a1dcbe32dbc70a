import type { Effect } from '../../call.ts';
import { COMMAND } from './commands.ts';
import { sqlText } from './dialect.ts';
import { malformed, Reader } from './packets.ts';
import { hasBit, type Result, STATUS } from './results.ts';
import { type Statement, statementsIn } from './statement.ts';
import { fromBytes, readBinary, typeName, type Value } from './values.ts';

/** `after` keeps the COMMIT of a transaction that only read from standing in for one that the app no longer makes. */
export type Execution = { sql: string; parameters?: Value[]; after?: 'writes' };

const STRONGEST_FIRST = ['write', 'read'] as const;

interface Prepared {
  sql: string;
  count: number;
  types: Buffer;
  longData: Map<number, Buffer[]>;
}

/** What a connection remembers, followed in the same way while recording and in replay. */
export class Session {
  status = 0;
  private wrote = false;
  private readonly statements = new Map<number, Prepared>();

  constructor(
    private readonly initialStatus: number,
    private readonly secret: (value: string) => void,
  ) {
    this.reset();
  }

  private reset(): void {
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
      if (!longData?.has(index)) longData?.set(index, []);
      longData?.get(index)?.push(reader.bytes());
    }
    return command !== COMMAND.close && command !== COMMAND.sendLongData;
  }

  /** The call that a command makes, if it runs SQL; and what to do once its results are known. */
  execution(payload: Buffer): { request: Execution; effect: Effect; ended(results: Result[]): void } | undefined {
    const asked = this.sqlOf(payload);
    if (asked === undefined) return undefined;
    const statements = this.parse(asked.sql);
    const settles = this.wrote && statements.some(({ control }) => control !== undefined && control !== 'begin');
    const effect = STRONGEST_FIRST.find((one) => statements.some(({ effect }) => effect === one)) ?? 'session';
    return {
      request: settles ? { ...asked, after: 'writes' } : asked,
      effect: settles ? 'write' : effect,
      ended: (results) => {
        // A script stops at its first error, and what came before that has run.
        const failed = results.findIndex((result) => 'error' in result);
        const count = failed === -1 ? statements.length : Math.min(failed, statements.length - 1);
        for (const statement of statements.slice(0, count)) this.ran(statement);
      },
    };
  }

  /** The SQL of a command that prepares a statement. */
  toPrepare(payload: Buffer): string {
    const sql = sqlText(payload.subarray(1));
    this.parse(sql);
    return sql;
  }

  private parse(sql: string): Statement[] {
    const statements = statementsIn(sql);
    for (const password of statements.flatMap(({ passwords }) => passwords)) this.secret(password);
    return statements;
  }

  private ran({ control, effect, autocommit, changesSchema }: Statement): void {
    if (autocommit !== undefined) this.set(STATUS.autocommit, autocommit);
    // Turning autocommit on commits, and so does a change of the schema.
    if (autocommit || changesSchema || (control !== undefined && control !== 'rewind')) {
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
