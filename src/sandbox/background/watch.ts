import { understand } from '../matching/group.ts';
import { protocolNamed } from '../protocols/index.ts';
import type { RecordingApp } from '../record.ts';
import { waitUntil } from '../recording/activity.ts';
import { isSession, type Mock } from '../recording/model.ts';
import { WAIT_MS } from '../thresholds.ts';
import { kindOf } from './kind.ts';

/** What a fresh app did with no request at all. */
export interface IdleRun {
  /** All its calls, those of its start too. */
  calls: Mock[];
  /** When it was ready, in milliseconds since 1970. */
  readyAt: number;
}

/**
 * Watches a fresh app, with its real dependencies, for at least `leastMs`, and on while it shows new kinds of calls. With
 * `isExact` it watches for just that long.
 */
export async function watchIdleCopy(
  app: RecordingApp,
  { leastMs, isExact }: { leastMs: number; isExact: boolean },
  signal: AbortSignal,
): Promise<IdleRun> {
  await app.start();
  const [readyAt, began] = [Date.now(), performance.now()];
  const span = app.idleSpan();
  const [seen, kinds] = [new Set<Mock>(), new Set<string>()];
  let lastNews = began;
  const isOver = () => {
    for (const mock of span.calls.filter((call) => !seen.has(call) && !isSession(call))) {
      const known = kinds.size;
      seen.add(mock);
      if (kinds.add(kindOf(understand(mock, protocolNamed))).size > known) lastNews = performance.now();
    }
    const now = performance.now();
    // An app with many jobs often spreads their first runs out, so each new kind is a reason to wait longer.
    const patience = Math.min(WAIT_MS.idle.quiet * Math.max(1, kinds.size / 2), WAIT_MS.idle.most);
    return now - began >= leastMs && now - lastNews >= patience;
  };
  await waitUntil(isExact ? () => false : isOver, isExact ? leastMs : WAIT_MS.idle.most, signal, WAIT_MS.idle.poll);
  return { calls: [...app.startCalls, ...span.calls], readyAt };
}
