import { stringifyJson } from '../../json/text.ts';
import { compare } from '../noise/differences.ts';
import { Renewals } from '../noise/renewals.ts';
import { TIME } from '../noise/times.ts';
import type { Asked, Entry } from './shelf.ts';

// How often an app is asked whether it is ready depends on the machine's speed. So the calls that it makes for such a
// probe are counted by nobody, and may differ from each other in their ids, counters and times.

const TIMES = new RegExp(TIME, 'g');
const shapes = new WeakMap<Asked, string>();

function shapeOf(call: Asked): string {
  const shape =
    shapes.get(call) ??
    stringifyJson(call.meaning.values)
      .replace(TIMES, '0')
      .replace(/[\w.+-]+/g, (word) => (/\d/.test(word) ? '0' : word));
  shapes.set(call, shape);
  return shape;
}

/** Those of `entries` that another probe would make in the place of `call`. */
export function ofOneKind(entries: readonly Entry[], call: Asked): Entry[] {
  const { operation } = call.meaning;
  const same = entries.filter(({ protocol, meaning }) => protocol === call.protocol && meaning.operation === operation);
  const shaped = same.filter((entry) => shapeOf(entry) === shapeOf(call));
  if (shaped.length > 0) return shaped;
  // A random id may happen to have no digit.
  return same.filter(
    ({ meaning, mock }) =>
      mock.noise && compare(meaning, call.meaning, mock.noise, new Renewals()).differences.length === 0,
  );
}

/** Finds those calls in the second gate, which asks at another pace than the first, and once more when the app is quiet. */
export class Probes {
  /** `again`: a probe was refused, so more are coming. `extra`: the app is quiet but for one probe. */
  phase: 'none' | 'again' | 'extra' = 'none';
  /** Whether the app has a path for probes. Without one, it is ready at its first answer. */
  areRepeatable = false;
  private readonly proven = new Set<Entry>();

  constructor(private readonly start: readonly Entry[]) {}

  get mayWrite(): boolean {
    return this.start.some(({ mock }) => mock.effect === 'write');
  }

  /** Takes note of a call. Gives the mock for one that comes more often than it was recorded. */
  surplus(call: Asked): Entry | undefined {
    if (this.phase === 'none') return undefined;
    const kind = ofOneKind(this.start, call);
    const last = kind.at(-1);
    const isSurplus = kind.every(({ used }) => used);
    if (last && (isSurplus || this.phase === 'extra')) this.proven.add(last);
    return isSurplus ? last : undefined;
  }

  /** After the run: the mocks of all such calls. */
  found(): Entry[] {
    if (!this.areRepeatable) return [];
    const unmade = this.start.filter(({ used, mock }) => !used && mock.effect === 'write');
    const found = new Set<Entry>();
    for (const entry of [...this.proven, ...unmade]) {
      if (found.has(entry)) continue;
      const kind = ofOneKind(this.start, entry);
      for (const other of kind) found.add(other);
      for (const other of this.start) if (!found.has(other) && ofOneKind(kind, other).length > 0) found.add(other);
    }
    return [...found];
  }
}
