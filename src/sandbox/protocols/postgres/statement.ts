import type { Effect } from '../../call.ts';
import { toStored } from '../bytes.ts';
import { effectOf } from '../sql/effect.ts';
import { spelling, tokenize } from '../sql/lexer.ts';
import { passwordsIn } from '../sql/passwords.ts';
import { type Control, controlOf } from '../sql/transaction.ts';
import { POSTGRES } from './dialect.ts';
import { checkSize } from './frames.ts';
import { type Bind, isBinary } from './frontend.ts';
import type { Column, Execution, Request, TypeName, Value } from './model.ts';
import { fromWire, respelled } from './values/convert.ts';
import { nameOf } from './values/types.ts';

/** One SQL statement, and what its connection has learned of it. */
export class Statement {
  readonly isEmpty: boolean;
  readonly effect: Effect;
  readonly control: Control | undefined;
  readonly takesInput: boolean;
  readonly passwords: string[];
  /** The type of each parameter as the app gave it; 0 leaves one to the server. */
  readonly declared: TypeName[];
  /** Both are known once it has been described. */
  types: TypeName[] | undefined;
  columns: Column[] | undefined;

  constructor(
    readonly sql: string,
    declared: readonly number[] = [],
  ) {
    const tokens = tokenize(sql, POSTGRES);
    const words = tokens.map(spelling).filter((word) => word !== ';');
    this.isEmpty = words.length === 0;
    this.effect = effectOf(words, POSTGRES);
    this.control = controlOf(words);
    this.takesInput = words[0] === 'copy' && words.includes('stdin');
    this.passwords = passwordsIn(sql, tokens);
    const count = tokens.reduce(
      (most, { kind, text }) => (kind === 'parameter' ? Math.max(most, Number(text.slice(1))) : most),
      declared.length,
    );
    this.declared = Array.from({ length: Math.min(count, 0xffff) }, (_, index) => nameOf(declared[index] ?? 0));
  }

  get description(): Request {
    return { describe: this.sql, ...(this.declared.some(Boolean) && { types: this.declared }) };
  }
}

/** A statement with its parameters: one call. A simple query has no `Bind`. */
export class Portal {
  private input: Buffer[] | undefined;
  private inputSize = 0;
  aborted: string | undefined;

  constructor(
    readonly statement: Statement,
    readonly bind?: Bind,
  ) {}

  addInput(data: Buffer, maxBytes: number): void {
    this.inputSize += data.length;
    checkSize(this.inputSize, maxBytes);
    this.input ??= [];
    this.input.push(data);
  }

  request(after: string | undefined): Execution {
    const parameters = this.bind?.values.map((bytes, index) => this.parameter(bytes, index)) ?? [];
    return {
      sql: this.statement.sql,
      ...(parameters.length > 0 && { parameters }),
      ...(after && { after }),
      // How much had been sent by the time of giving up is chance.
      ...(this.aborted === undefined
        ? this.input && { input: toStored(Buffer.concat(this.input)) }
        : { aborted: this.aborted }),
    };
  }

  private parameter(bytes: Buffer | null, index: number): Value {
    const { declared, types } = this.statement;
    const type = declared[index] || (types?.[index] ?? 0);
    const binary = isBinary(this.bind?.formats ?? [], index);
    const value = fromWire(bytes, type, binary);
    // JDBC leaves the type of a time open and asks for it only now and then, which must not change the request.
    const isOpenTime = type === 'timestamp' && !declared[index];
    return binary || isOpenTime || typeof value !== 'string' ? value : respelled(value, type);
  }
}
