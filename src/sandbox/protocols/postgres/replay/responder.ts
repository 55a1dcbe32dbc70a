import type { ReplayLink } from '../../protocol.ts';
import { splitStatements } from '../../sql/lexer.ts';
import { type Control, Transaction } from '../../sql/transaction.ts';
import * as backend from '../backend.ts';
import { POSTGRES } from '../dialect.ts';
import { frame, malformed, string } from '../frames.ts';
import type { FrontendMessage } from '../frontend.ts';
import type { Notice, Result } from '../model.ts';
import { Statement } from '../statement.ts';
import { Cursor } from './cursor.ts';
import { Lookup } from './lookup.ts';

const ABORTED = backend.errorOf(
  backend.IN_FAILED_TRANSACTION,
  'current transaction is aborted, commands ignored until end of transaction block',
);

/** An error for the app. It ends a simple query, and has an extended one skipped up to its Sync. */
class Refusal {
  constructor(
    readonly error: Notice,
    readonly control?: Control,
  ) {}
}

/** Plays the server's part on one connection. */
export class Responder {
  isClosed = false;
  private output: Buffer[] = [];
  private readonly statements = new Map<string, Statement>();
  private readonly portals = new Map<string, Cursor>();
  private readonly transaction = new Transaction();
  private readonly lookup: Lookup;
  private previous: FrontendMessage | undefined;
  private isSkipping = false;
  /** What is left of a simple query. */
  private script: string[] | undefined;
  private copying: Cursor | undefined;
  private commitError: Notice | undefined;

  constructor(private readonly link: ReplayLink) {
    this.lookup = new Lookup(link);
  }

  takeOutput(): Buffer {
    const bytes = Buffer.concat(this.output);
    this.output = [];
    return bytes;
  }

  receive(message: FrontendMessage): void {
    if (message.type === 'Terminate') this.isClosed = true;
    if (this.isClosed || (this.isSkipping && message.type !== 'Sync')) return;
    const { previous } = this;
    this.previous = message;
    try {
      if (this.copying) this.copyInput(this.copying, message);
      else {
        this.catchUp(previous, message);
        this.handle(message);
      }
    } catch (refusal) {
      if (!(refusal instanceof Refusal)) throw refusal;
      this.refuse(refusal);
      if (this.script || message.type === 'Sync') this.ready();
    }
  }

  /** The answers that depend on which message comes next. */
  private catchUp(previous: FrontendMessage | undefined, message: FrontendMessage): void {
    if (previous?.type === 'Parse') {
      const error = message.type === 'Sync' && this.lookup.parseError(this.statement(previous.name));
      if (error) throw new Refusal(error);
      this.output.push(backend.PARSE_COMPLETE);
    }
    if (previous?.type !== 'Describe' || previous.target !== 'portal') return;
    const cursor = this.portal(previous.name);
    const { statement } = cursor;
    // Only an execution may use up a recorded call.
    const runs = message.type === 'Execute' && message.portal === previous.name && !statement.takesInput;
    const { columns } = cursor.result ?? (runs ? this.open(cursor) : this.description(statement));
    this.output.push(columns ? backend.rowDescription(columns, cursor.formats) : backend.NO_DATA);
  }

  private handle(message: FrontendMessage): void {
    switch (message.type) {
      case 'Query':
        this.script = splitStatements(message.sql, POSTGRES).reverse();
        if (this.script.length === 0) this.output.push(backend.EMPTY_QUERY_RESPONSE);
        this.runScript(this.script);
        break;
      case 'Parse':
        this.statements.set(message.name, this.parse(message.sql, message.types));
        break;
      case 'Bind':
        this.portals.set(message.portal, new Cursor(this.statement(message.statement), message));
        this.output.push(backend.BIND_COMPLETE);
        break;
      case 'Describe':
        if (message.target === 'statement') this.describe(this.statement(message.name));
        break;
      case 'Execute':
        this.execute(this.portal(message.portal), message.maxRows);
        break;
      case 'Close':
        (message.target === 'portal' ? this.portals : this.statements).delete(message.name);
        this.output.push(backend.CLOSE_COMPLETE);
        break;
      case 'Sync':
        this.ready();
    }
  }

  private parse(sql: string, types?: number[]): Statement {
    const statement = new Statement(sql, types);
    for (const password of statement.passwords) this.link.secret(password);
    this.admit(statement);
    return statement;
  }

  /** A failed transaction takes nothing but its end. */
  private admit({ control = 'begin', isEmpty }: Statement): void {
    if (this.transaction.status === 'failed' && control === 'begin' && !isEmpty) throw new Refusal(ABORTED);
  }

  private statement(name: string): Statement {
    const statement = this.statements.get(name);
    if (statement) return statement;
    throw new Refusal(backend.errorOf('26000', `prepared statement "${name}" does not exist`));
  }

  private portal(name: string): Cursor {
    const cursor = this.portals.get(name);
    if (cursor) return cursor;
    throw new Refusal(backend.errorOf('34000', `portal "${name}" does not exist`));
  }

  private description(statement: Statement): Result {
    const description = statement.isEmpty ? {} : this.lookup.description(statement);
    if (description.error) throw new Refusal(description.error);
    return description;
  }

  private describe(statement: Statement): void {
    const { parameter_types = [], columns } = this.description(statement);
    statement.types = parameter_types;
    this.output.push(backend.parameterDescription(parameter_types));
    this.output.push(columns ? backend.rowDescription(columns, []) : backend.NO_DATA);
  }

  private runScript(script: string[]): void {
    for (let sql = script.pop(); sql !== undefined; sql = script.pop()) {
      this.execute(new Cursor(this.parse(sql)), 0);
      if (this.copying) return;
    }
    this.ready();
  }

  private open(cursor: Cursor): Result {
    const { statement } = cursor;
    if (statement.isEmpty) return {};
    this.admit(statement);
    if (cursor.result) return cursor.result;
    const result = this.lookup.result(cursor.request(this.transaction.settledBy(statement.control)), statement);
    cursor.result = result;
    return result;
  }

  private execute(cursor: Cursor, maxRows: number): void {
    const { statement } = cursor;
    const format = statement.takesInput && this.lookup.copyFormat(statement);
    if (format) {
      this.admit(statement);
      this.copying = cursor;
      this.output.push(backend.copyResponse('G', format));
    } else if (statement.isEmpty) this.output.push(backend.EMPTY_QUERY_RESPONSE);
    else this.sendResult(cursor, maxRows);
  }

  private sendResult(cursor: Cursor, maxRows: number): void {
    const { columns, tag, error, commit_error, settings = {} } = this.open(cursor);
    const { control, effect } = cursor.statement;
    const isFirst = cursor.position === 0;
    if (isFirst) this.output.push(Buffer.concat(cursor.preamble()));
    if (columns && !cursor.bind) this.output.push(backend.rowDescription(columns, []));
    const rows = cursor.fetch(maxRows);
    this.output.push(Buffer.concat(rows));
    if (maxRows > 0 && rows.length === maxRows) this.output.push(backend.PORTAL_SUSPENDED);
    else if (error) throw new Refusal(error, control);
    else if (tag === undefined) throw new Refusal(this.lookup.pastEnd(cursor.request(undefined), cursor.position + 1));
    else this.output.push(frame('C', string(isFirst ? tag : tag.replace(/\d+$/, String(rows.length)))));
    this.output.push(...backend.parameterStatuses(settings));
    this.transaction.succeeded(control, effect);
    this.commitError ??= commit_error;
  }

  private copyInput(cursor: Cursor, message: FrontendMessage): void {
    if (message.type === 'CopyData') cursor.addInput(message.data, this.link.maxBytes);
    else if (message.type === 'CopyDone' || message.type === 'CopyFail') {
      if (message.type === 'CopyFail') cursor.aborted = message.reason;
      this.copying = undefined;
      this.sendResult(cursor, 0);
      if (this.script) this.runScript(this.script);
    } else if (message.type !== 'Sync' && message.type !== 'Flush') throw malformed(`${message.type} came during COPY`);
  }

  private refuse({ error, control }: Refusal): void {
    this.output.push(backend.noticeResponse('E', error));
    this.transaction.failed(control);
    this.isClosed = (error.level ?? error.severity) === 'FATAL';
    this.isSkipping = true;
    this.previous = undefined;
    this.commitError = undefined;
  }

  private ready(): void {
    if (this.commitError) this.refuse(new Refusal(this.commitError));
    this.isSkipping = false;
    this.script = undefined;
    if (this.transaction.status === 'idle') this.portals.clear();
    if (!this.isClosed) this.output.push(backend.readyForQuery(this.transaction.status));
  }
}
