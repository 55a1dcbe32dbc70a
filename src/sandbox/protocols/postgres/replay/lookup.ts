import { stringifyJson } from '../../../../json/text.ts';
import type { Call } from '../../../call.ts';
import { MISS, type ReplayLink } from '../../protocol.ts';
import { meaning as meaningOfSql } from '../../sql/meaning.ts';
import { errorOf } from '../backend.ts';
import { POSTGRES } from '../dialect.ts';
import type { CopyFormat, Execution, Notice, Request, Result } from '../model.ts';
import type { Statement } from '../statement.ts';
import { describe, meaning } from '../vocabulary.ts';

const MAX_QUOTED = 500;
/** Of a class that no driver retries, or takes for a broken connection. */
const MISS_CODE = 'P0001';

const resultOf = ({ response }: Call) => response as Result;

/** Finds one connection's answers in the recording. */
export class Lookup {
  private hasMissed = false;

  constructor(private readonly link: ReplayLink) {}

  result(request: Execution, statement: Statement): Result {
    // The rollback that a miss leads to is no second fault.
    const unrecorded =
      this.hasMissed && request.after === 'an error' ? { tag: 'ROLLBACK' } : ownAnswer(request, statement);
    if (statement.control) this.hasMissed = false;
    return unrecorded ? ((this.link.tryAnswer(request) as Result | undefined) ?? unrecorded) : this.needed(request);
  }

  /** From its own call if one was recorded, else from any execution of the statement. */
  description(statement: Statement): Result {
    const request = statement.description;
    const calls = this.similar(statement);
    const key = (stored: Call['request']) => stringifyJson(meaning(stored).values);
    const isRecorded = calls.some((call) => 'describe' in call.request && key(call.request) === key(request));
    const recorded = isRecorded ? (this.link.tryAnswer(request) as Result | undefined) : undefined;
    if (recorded) return recorded;

    const results = calls.filter((call) => 'sql' in call.request || !resultOf(call).error).map(resultOf);
    const best =
      results.find(({ error, gave_up }) => !error && !gave_up) ??
      results.find(({ columns }) => columns) ??
      results[0] ??
      ownAnswer({ sql: statement.sql }, statement);
    if (best === undefined) return this.needed(request);
    const types = best.parameter_types ?? results.find((result) => result.parameter_types)?.parameter_types;
    const parameter_types = statement.declared.map((type, index) => type || (types?.[index] ?? 'text'));
    return { parameter_types, ...(best.columns && { columns: best.columns }) };
  }

  /** The error of a statement that the server never once accepted. */
  parseError(statement: Statement): Notice | undefined {
    const calls = this.similar(statement);
    const isRefused = calls.every((call) => 'describe' in call.request && resultOf(call).error);
    return isRefused ? calls.map(resultOf)[0]?.error : undefined;
  }

  /** Undefined when the server did not get as far as asking for data. */
  copyFormat(statement: Statement): CopyFormat | undefined {
    return this.similar(statement)
      .filter((call) => 'sql' in call.request)
      .map(resultOf)[0]?.copy_in;
  }

  /** The recorded cursor was left before this row. */
  pastEnd(request: Execution, row: number): Notice {
    const asked = { ...request, from_row: row };
    return this.needed(asked).error ?? missOf(asked);
  }

  private needed(request: Request): Result {
    const result = this.link.answer(request) as Result | undefined;
    this.hasMissed ||= result === undefined;
    return result ?? { error: missOf(request) };
  }

  /** Those with the very same text come first, since a literal can decide the type of a column. */
  private similar({ sql, control }: Statement): Call[] {
    const settled = control ? ['writes', 'an error'].flatMap((after) => this.link.similar({ sql, after })) : [];
    const isSame = ({ request }: Call) => Number((request.sql ?? request.describe) === sql);
    return [...this.link.similar({ sql }), ...settled].sort((a, b) => isSame(b) - isSame(a));
  }
}

function missOf(request: Request): Notice {
  return errorOf(MISS_CODE, `${MISS}: ${describe(request).slice(0, MAX_QUOTED)}`);
}

/** What a pool says to check or to reset a connection, at times of its own choosing. */
function ownAnswer({ sql, after }: Execution, { effect }: Statement): Result | undefined {
  if (effect !== 'session' || after) return undefined;
  const { operation, values } = meaningOfSql(sql, POSTGRES);
  const ping = /^select \?(?: as (\w+))?$/i.exec(operation);
  if (ping && values[0] === 1)
    return { columns: [{ name: ping[1]?.toLowerCase() ?? '?column?', type: 'int4' }], rows: [['1']], tag: 'SELECT 1' };
  const tag = /^(?:rollback$|discard all$|deallocate(?: all$)?)/i.exec(operation)?.[0];
  return tag ? { tag: tag.toUpperCase() } : undefined;
}
