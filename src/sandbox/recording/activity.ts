import { sleep } from '../../system/sleep.ts';

const POLL_MS = 3;

/** Resolves to whether `isDone` came true in time. */
export async function waitUntil(
  isDone: () => boolean,
  limitMs: number,
  signal: AbortSignal,
  pollMs = POLL_MS,
): Promise<boolean> {
  const deadline = performance.now() + limitMs;
  while (!isDone() && performance.now() < deadline && !signal.aborted) await sleep(pollMs, signal);
  return isDone();
}

/** Tells when the app has stopped talking. */
export class Activity {
  private last = performance.now();

  touch(): void {
    this.last = performance.now();
  }

  /** Resolves to whether there were `quietMs` without a call, from now on. An app that polls has none, hence the limit. */
  async settle(
    quietMs: number,
    signal: AbortSignal,
    isBusy = () => false,
    limitMs = 500 + 2 * quietMs,
  ): Promise<boolean> {
    this.touch();
    return waitUntil(() => !isBusy() && performance.now() - this.last >= quietMs, limitMs, signal);
  }
}
