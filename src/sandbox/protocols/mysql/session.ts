import type { Effect } from '../../call.ts';
import type { Link } from '../protocol.ts';
import { setting } from '../sql/changes.ts';
import { ConnectionState, type StoredState } from '../sql/state.ts';
import { changesOf } from './changes.ts';
import { COMMAND } from './commands.ts';
import { sqlText } from './dialect.ts';
import { databaseOfChangeUser } from './handshake.ts';
import { malformed, Reader } from './packets.ts';
import { hasBit, type Result, STATUS } from './results.ts';
import { effectsOf, killedId, parametersOf, strongest, withoutId } from './script.ts';
import { type Statement, statementsIn } from './statement.ts';
import { fromBytes, readBinary, typeName, type Value } from './values.ts';

/** `after` keeps the COMMIT of a transaction that only read from standing in for one that the app no longer makes. */
export type Execution = { sql: string; parameters?: Value[]; after?: 'writes'; connection?: StoredState };

/** A command that runs SQL. */
export interface Running {
  request: Execution;
  /** As far as its text tells. */
  effect: Effect;
  /** The id of the connection that a KILL is for. */
  kills: number | undefined;
  /** Takes note of the results, and returns the effect that the call had. In replay, `recorded` is that of its mock. */
  ended(results: Result[], recorded?: Effect): Effect;
}

/** How a connection began. */
export interface Admitted {
  id: number;
  status: number;
  database: string;
}

interface Prepared {
  sql: string;
  count: number;
  types: Buffer;
  longData: Map<number, Buffer[]>;
}

/** In MariaDB, this id means the statement that was prepared last, so that a driver can execute it without waiting. */
const LAST_PREPARED = 0xffffffff;

/** What a connection remembers, followed in the same way while recording and in replay. */
export class Session {
  status = 0;
  private wrote = false;
  private readonly statements = new Map<number, Prepared>();
  /** Undefined when the last preparation failed. */
  private lastId: number | undefined;

  readonly state: ConnectionState;

  constructor(
    readonly admitted: Admitted,
    private readonly link: Pick<Link, 'secret' | 'currentStep' | 'cancellations'>,
  ) {
    const { database } = admitted;
    this.state = new ConnectionState(database ? { database } : {}, link.currentStep);
    this.reset([]);
  }

  private reset(keptSettings: string[]): void {
    this.status = this.admitted.status & (STATUS.autocommit | STATUS.noBackslashEscapes);
    this.wrote = false;
    this.statements.clear();
    this.state.endTransaction('commit');
    this.state.apply([{ kind: 'reset all', except: keptSettings }]);
  }

  prepared(id: number, sql: string, count: number): void {
    this.statements.set(id, { sql, count, types: Buffer.alloc(0), longData: new Map() });
    this.lastId = id;
  }

  /** Whether a command executes the last statement, although its preparation failed. The server answers with an error. */
  executesNothing(payload: Buffer): boolean {
    return payload[0] === COMMAND.execute && this.idIn(new Reader(payload, 1)) === LAST_PREPARED;
  }

  private idIn(reader: Reader): number {
    const id = reader.integer(4);
    return id === LAST_PREPARED ? (this.lastId ?? id) : id;
  }

  /** Takes note of a command that is no call. Returns whether the server answers it. */
  follow(payload: Buffer): boolean {
    const reader = new Reader(payload, 1);
    const [command] = payload;
    if (command === COMMAND.resetConnection) this.reset(['database', 'role']);
    else if (command === COMMAND.changeUser) {
      this.reset([]);
      this.state.apply([setting('database', databaseOfChangeUser(payload) || null)]);
    } else if (command === COMMAND.close) this.statements.delete(this.idIn(reader));
    else if (command === COMMAND.reset) this.statements.get(this.idIn(reader))?.longData.clear();
    else if (command === COMMAND.sendLongData) {
      const [longData, index] = [this.statements.get(this.idIn(reader))?.longData, reader.integer(2)];
      if (!longData?.has(index)) longData?.set(index, []);
      longData?.get(index)?.push(reader.bytes());
    }
    return command !== COMMAND.close && command !== COMMAND.sendLongData;
  }

  /** The call that a command makes, if it runs SQL. */
  execution(payload: Buffer): Running | undefined {
    const asked = this.sqlOf(payload);
    if (asked === undefined) return undefined;
    const statements = this.parse(asked.sql);
    if (statements.some(({ asksForId }) => asksForId)) this.link.cancellations.askedForId(this.admitted.id);
    const settles = this.wrote && statements.some(({ control }) => control !== undefined && control !== 'begin');
    const ownEffect = strongest(statements.map(({ effect }) => effect));
    const isInTransaction = (this.status & STATUS.inTransaction) !== 0 || (this.status & STATUS.autocommit) === 0;
    const kills = killedId(statements, asked);
    const request: Execution = {
      ...(kills !== undefined && this.link.cancellations.isFromHandshake(kills) ? withoutId(asked) : asked),
      ...(settles && { after: 'writes' }),
      // A session call is answered on any connection.
      ...(ownEffect !== 'session' && { connection: this.state.forCall(isInTransaction) }),
    };
    const ended = (results: Result[], recorded?: Effect): Effect => {
      const effects = effectsOf(statements, results, settles ? undefined : recorded);
      // A script stops at its first error, and what came before that has run.
      const failed = results.findIndex((result) => 'error' in result);
      const count = failed === -1 ? statements.length : Math.min(failed, statements.length - 1);
      for (const [at, statement] of statements.slice(0, count).entries())
        this.ran(statement, effects[at] ?? statement.effect, asked);
      return settles ? 'write' : strongest(effects);
    };
    return { request, effect: settles ? 'write' : ownEffect, kills, ended };
  }

  /** The SQL of a command that prepares a statement. */
  toPrepare(payload: Buffer): string {
    const sql = sqlText(payload.subarray(1));
    this.parse(sql);
    this.lastId = undefined;
    return sql;
  }

  private parse(sql: string): Statement[] {
    const statements = statementsIn(sql);
    for (const password of statements.flatMap(({ passwords }) => passwords)) this.link.secret(password);
    return statements;
  }

  private ran(statement: Statement, effect: Effect, asked: Execution): void {
    const { control, autocommit, changesSchema, tokens } = statement;
    const wasInTransaction = (this.status & STATUS.inTransaction) !== 0;
    if (autocommit !== undefined) this.set(STATUS.autocommit, autocommit);
    // Turning autocommit on commits, and so does a change of the schema.
    const commits = autocommit || changesSchema || (control !== undefined && control !== 'rewind');
    if (commits) {
      this.wrote = false;
      this.set(STATUS.inTransaction, control === 'begin' || control === 'chain');
    } else if (effect !== 'session' && !(this.status & STATUS.autocommit)) this.set(STATUS.inTransaction, true);
    const isInTransaction = (this.status & STATUS.inTransaction) !== 0;
    this.wrote ||= effect === 'write' && isInTransaction;

    // The modes of SET TRANSACTION last to the end of the next transaction, which may be a single statement.
    const isOwnTransaction = effect !== 'session' && !isInTransaction;
    if ((commits && wasInTransaction) || control === 'end' || isOwnTransaction)
      this.state.endTransaction('commit', control === 'chain');
    this.state.apply(changesOf(tokens, parametersOf(statement, asked)));
  }

  private set(flag: number, on: boolean): void {
    this.status = on ? this.status | flag : this.status & ~flag;
  }

  private sqlOf(payload: Buffer): Execution | undefined {
    const reader = new Reader(payload, 1);
    if (payload[0] === COMMAND.query) return { sql: sqlText(reader.bytes()) };
    if (payload[0] === COMMAND.initDb) return { sql: `USE \`${reader.bytes()}\`` };
    if (payload[0] !== COMMAND.execute || this.executesNothing(payload)) return undefined;

    const statement = this.statements.get(this.idIn(reader));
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
