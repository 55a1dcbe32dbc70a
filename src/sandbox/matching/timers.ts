import { stringifyJson } from '../../json/text.ts';
import { WHOLE_TIMES } from '../noise/clock/written.ts';
import { WAIT_MS } from '../thresholds.ts';
import { type Asked, type Entry, START } from './group.ts';

/**
 * Finds the writes that an app makes on a timer, such as a heartbeat or a queue's poll. The proof is that a fresh app
 * makes one twice before it has had any request.
 */
export class Timers {
  /** Writes that the recording has more than once, by their key without its times. */
  private readonly suspects = new Map<string, Entry[]>();
  private readonly firstTicks = new Map<string, { entry: Entry; at: number }>();
  private readyAt = Infinity;

  constructor(entries: readonly Entry[]) {
    for (const entry of entries.filter(({ mock }) => mock.effect === 'write')) {
      const key = this.timeless(entry);
      if (!this.suspects.has(key)) this.suspects.set(key, []);
      this.suspects.get(key)?.push(entry);
    }
    for (const [key, alike] of this.suspects) if (alike.length < 2) this.suspects.delete(key);
  }

  /** From now on the app gets no request. */
  watch(): void {
    this.readyAt = performance.now();
  }

  get isSettled(): boolean {
    return this.suspects.size === 0;
  }

  /** After a run: whether such a write came in the background, or not as it was recorded. */
  areLikely(stepsOf: (entry: Entry) => readonly number[]): boolean {
    const isOutOfStep = (entry: Entry) => entry.mock.floating || stepsOf(entry)[0] !== entry.home;
    return [...this.suspects.values()].flat().some((entry) => entry.home >= 0 && isOutOfStep(entry));
  }

  /** Takes note of a call that no request has caused, and of the mock that answered it. */
  saw(call: Asked, entry: Entry): void {
    const key = this.timeless(call);
    if (!this.firstTicks.has(key)) this.firstTicks.set(key, { entry, at: performance.now() });
  }

  /** If such a call is a second tick: the mock of the first, and all the recorded ticks. */
  proven(call: Asked): { entry: Entry; ticks: Entry[] } | undefined {
    const first = this.firstTicks.get(this.timeless(call));
    if (first === undefined || performance.now() - Math.max(first.at, this.readyAt) < WAIT_MS.betweenTicks)
      return undefined;
    const key = this.timeless(first.entry);
    const ticks = this.suspects.get(key);
    // An app that repeats a write while it starts, and then stops, has no timer.
    if (!ticks?.some(({ home }) => home !== START)) return undefined;
    this.suspects.delete(key);
    return { entry: first.entry, ticks };
  }

  private timeless({ protocol, meaning }: Asked): string {
    return protocol + stringifyJson(meaning).replace(WHOLE_TIMES, '');
  }
}
