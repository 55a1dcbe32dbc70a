import { type Context, createContext, Script } from 'node:vm';
import { errorCode } from './errors.ts';

export class DeadlineError extends Error {}

let watchdog: { script: Script; context: Context } | undefined;

/** Stops synchronous work, a backtracking pattern included. `node:vm` is only the stopwatch here, not a boundary. */
export function withDeadline<T>(what: string, work: () => T, milliseconds = 1000): T {
  watchdog ??= { script: new Script('work()'), context: createContext({}) };
  watchdog.context.work = work;
  try {
    return watchdog.script.runInContext(watchdog.context, { timeout: milliseconds });
  } catch (error) {
    // The error comes from the other context, so it is no instance of this one's Error.
    const code = errorCode(error) || (error as { code?: string } | undefined)?.code;
    if (code !== 'ERR_SCRIPT_EXECUTION_TIMEOUT') throw error;
    throw new DeadlineError(`${what} took longer than the limit of ${milliseconds / 1000} s`);
  } finally {
    watchdog.context.work = undefined;
  }
}
