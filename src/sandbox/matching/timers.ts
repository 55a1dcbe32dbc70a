import { stringifyJson } from '../../json/text.ts';
import { timesIn } from '../noise/times.ts';
import { type Asked, type Entry, START } from './shelf.ts';

/** A call that comes sooner after an equal one, or after the request that asked whether the app is ready, is no proof. */
const APART_MS = 100;

/**
 * Finds the writes that an app makes on a timer, such as a heartbeat or a queue's poll. The proof is that a fresh app
 * makes one twice before it has had any request.
 */
export class Timers {
  /** Writes that the recording has more than once, by their key without its times. */
  private readonly suspects = new Map<string, Entry[]>();
  private readonly firstTicks = new Map<string, { entry: Entry; at: number }>();
  private readyAt = Infinity;

  constructor(
    entries: readonly Entry[],
    private readonly isOfItsTime: (text: string) => boolean,
  ) {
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
  get areLikely(): boolean {
    return [...this.suspects.values()].flat().some(({ used, mock, home }) => mock.floating || (!used && home >= 0));
  }

  /** Takes note of a call that no request has caused, and of the mock that answered it. */
  saw(call: Asked, entry: Entry): void {
    const key = this.timeless(call);
    if (!this.firstTicks.has(key)) this.firstTicks.set(key, { entry, at: performance.now() });
  }

  /** If such a call is a second tick: the mock of the first, and all the recorded ticks. */
  proven(call: Asked): { entry: Entry; ticks: Entry[] } | undefined {
    const first = this.firstTicks.get(this.timeless(call));
    if (first === undefined || performance.now() - Math.max(first.at, this.readyAt) < APART_MS) return undefined;
    const key = this.timeless(first.entry);
    const ticks = this.suspects.get(key);
    // An app that repeats a write while it starts, and then stops, has no timer.
    if (!ticks?.some(({ home }) => home !== START)) return undefined;
    this.suspects.delete(key);
    return { entry: first.entry, ticks };
  }

  private timeless({ protocol, meaning }: Asked): string {
    const key = protocol + stringifyJson(meaning);
    return timesIn(key).reduce((rest, time) => (this.isOfItsTime(time) ? rest.replace(time, '') : rest), key);
  }
}
