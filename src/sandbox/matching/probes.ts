import { stringifyJson } from '../../json/text.ts';
import { type Evidence, renewalsIn } from '../noise/explain/explanation.ts';
import { explain, weighDifferences } from '../noise/explain/index.ts';
import { Known } from '../noise/known.ts';
import { Renewals } from '../noise/renewals.ts';
import { TIME } from '../noise/times.ts';
import type { Asked, Entry } from './group.ts';
import type { Playback } from './playback.ts';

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
export function ofOneKind(entries: readonly Entry[], call: Asked, playback: Playback): Entry[] {
  const { operation } = call.meaning;
  const same = entries.filter(({ protocol, meaning }) => protocol === call.protocol && meaning.operation === operation);
  const shaped = same.filter((entry) => shapeOf(entry) === shapeOf(call));
  if (shaped.length > 0) return shaped;
  // A random id may happen to have no digit.
  return same.filter((entry) => {
    const { blind, doubtful } = weighDifferences(entry.meaning, call.meaning, withoutHistory(entry, playback));
    return blind + doubtful === 0;
  });
}

/** Each probe has new values of its own, which take the place of the last one's. */
export function renewForProbe(entry: Entry, call: Asked, playback: Playback): void {
  const renewed = renewalsIn(explain(entry.meaning, call.meaning, withoutHistory(entry, playback)));
  if (entry.used && renewed.length > 0) playback.supersedeStartValues();
  for (const renewal of renewed) playback.renewals.add(renewal);
}

/** A probe owes nothing to the one before it. */
function withoutHistory({ recording }: Entry, playback: Playback): Evidence {
  const nothing = { renewals: new Renewals(), known: new Known(), earlier: [], zoneless: () => [] };
  return { ...playback.circumstances(recording), ...nothing, reveal: (text) => text };
}

/** Finds those calls in the second gate, which asks at another pace than the first, and once more when the app is quiet. */
export class Probes {
  /** `again`: a probe was refused, so more are coming. `extra`: the app is quiet but for one probe. */
  phase: 'none' | 'again' | 'extra' = 'none';
  /** Whether the app has a path for probes. Without one, it is ready at its first answer. */
  areRepeatable = false;
  private readonly proven = new Set<Entry>();

  constructor(
    private readonly start: readonly Entry[],
    private readonly playback: Playback,
  ) {}

  get mayWrite(): boolean {
    return this.start.some(({ mock }) => mock.effect === 'write');
  }

  /** Takes note of a call. Gives the mock for one that comes more often than it was recorded. */
  surplus(call: Asked): Entry | undefined {
    if (this.phase === 'none') return undefined;
    const kind = ofOneKind(this.start, call, this.playback);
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
      const kind = ofOneKind(this.start, entry, this.playback);
      for (const other of kind) found.add(other);
      for (const other of this.start)
        if (!found.has(other) && ofOneKind(kind, other, this.playback).length > 0) found.add(other);
    }
    return [...found];
  }
}
