import { type Context, createContext, Script } from 'node:vm';
import { errorCode } from './errors.ts';

export class DeadlineError extends Error {}

/** How much longer work gets when it was stopped before it had had its share of the processor. */
export const MORE_TIME = 3;

/** Older versions of Node count only the whole process, whose other threads compile and collect garbage. */
const usage = (process as { threadCpuUsage?: () => NodeJS.CpuUsage }).threadCpuUsage ?? process.cpuUsage;

/** Returns a function that tells whether this thread has worked for so long since. Waiting for a processor is no work. */
export function processorBudget(milliseconds: number): () => boolean {
  const usedMs = () => {
    const { user, system } = usage.call(process);
    return (user + system) / 1000;
  };
  const [began, usedBefore] = [performance.now(), usedMs()];
  return () => performance.now() - began >= milliseconds && usedMs() - usedBefore >= milliseconds;
}

/** Even an idle machine gives a thread a little less than all of the time that passes. */
export const HEADROOM = 1.5;

let watchdog: { script: Script; context: Context } | undefined;

/**
 * Stops synchronous work, a backtracking pattern included, when the time has passed, and then returns undefined.
 * `node:vm` is only the stopwatch here, not a boundary.
 */
export function stoppedAfter<T>(milliseconds: number, work: () => T): { value: T } | undefined {
  watchdog ??= { script: new Script('work()'), context: createContext({}) };
  watchdog.context.work = work;
  try {
    return { value: watchdog.script.runInContext(watchdog.context, { timeout: milliseconds }) };
  } catch (error) {
    // The error comes from the other context, so it is no instance of this one's Error.
    const code = errorCode(error) || (error as { code?: string } | undefined)?.code;
    if (code !== 'ERR_SCRIPT_EXECUTION_TIMEOUT') throw error;
    return undefined;
  } finally {
    watchdog.context.work = undefined;
  }
}

/** Limits work by processor time. The stopwatch knows only the clock, so on a busy machine the work may be begun again. */
export function withDeadline<T>(what: string, work: () => T, milliseconds = 1000): T {
  for (let allowedMs = Math.ceil(milliseconds * HEADROOM); ; allowedMs *= MORE_TIME) {
    const isSpent = processorBudget(milliseconds);
    const done = stoppedAfter(allowedMs, work);
    if (done) return done.value;
    if (isSpent()) throw new DeadlineError(`${what} took longer than the limit of ${milliseconds / 1000} s`);
  }
}
