import { sleep } from '../../system/sleep.ts';

/** Spaces requests evenly, across all jobs. */
export function rateLimiter(perSecond: number, signal?: AbortSignal): () => Promise<void> {
  let nextTurn = 0;
  return async () => {
    const now = performance.now();
    const turn = Math.max(now, nextTurn);
    nextTurn = turn + 1000 / perSecond;
    if (turn > now) await sleep(Math.ceil(turn - now), signal);
  };
}
