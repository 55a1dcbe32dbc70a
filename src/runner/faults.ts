import { PathError } from '../json/path/parse.ts';
import { NestingError } from '../json/text.ts';
import type { Place } from '../suite/source.ts';
import { DeadlineError } from '../system/deadline.ts';
import type { Failure } from './results.ts';

/** The suite is at fault: an undefined variable, or a broken function, path, pattern or schema. */
export class SuiteFault extends Error {}

/** What the app sent gives no answer to the question, as when a path is missing. `not: true` does not invert this. */
export class AppFault extends Error {
  constructor(
    message: string,
    readonly actual?: string,
  ) {
    super(message);
  }
}

/** A value is not there because the step that should have set it failed, or was skipped. */
export class LostValue extends Error {
  constructor(
    message: string,
    readonly wasSkipped = false,
  ) {
    super(message);
  }
}

/** A fault that belongs to one field of the step. */
class FieldFault extends Error {
  constructor(
    readonly fault: unknown,
    readonly path: string[],
  ) {
    super();
  }
}

/** Runs `work`, and marks what it throws with the field, so that the failure can point at that line. */
export function inField<T>(path: string[], work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw error instanceof LostValue || error instanceof FieldFault ? error : new FieldFault(error, path);
  }
}

/** Turns a known fault into result data. Anything else is a bug of ours, and goes on up. */
export function toFailure(error: unknown, type: string, at: Place): Failure {
  if (error instanceof FieldFault) return toFailure(error.fault, type, { ...at, path: [...at.path, ...error.path] });
  if (error instanceof AppFault) return { type, blame: 'app', message: error.message, actual: error.actual, at };
  if (error instanceof NestingError) return { type, blame: 'app', message: error.message, at };
  if (error instanceof PathError) return { type, blame: 'suite', message: `the path is broken: ${error.message}`, at };
  if (error instanceof SuiteFault || error instanceof DeadlineError) {
    return { type, blame: 'suite', message: error.message, at };
  }
  throw error;
}
