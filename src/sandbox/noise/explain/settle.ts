import { groupBy } from '../../../system/lists.ts';
import { MADE } from '../../thresholds.ts';
import { exactMoment } from '../clock/written.ts';
import type { NoiseMap } from '../field.ts';
import { type Hole, writePattern } from '../pattern.ts';
import { writeRule } from '../rules.ts';
import type { Explanations, Filled } from './explanation.ts';

/**
 * Turns explanations into the noise that a recording holds, once the whole of the second gate has been seen. Only then is
 * it known which uses of a value agreed with each other, and so which must agree in every replay.
 */
export class Settlement {
  private readonly byRecorded: Map<string, Filled[]>;
  private readonly byActual: Map<string, Filled[]>;
  private readonly byMoments: Map<string | undefined, Filled[]>;

  constructor(
    all: readonly Filled[],
    /** Whether the suite sent a value back to the app. */
    private readonly wasSent: (value: string) => boolean,
  ) {
    const values = all.filter(({ hole, orElse }) => hole.kind === 'made' || orElse);
    this.byRecorded = groupBy(values, ({ recorded }) => recorded);
    this.byActual = groupBy(values, ({ actual }) => actual);
    this.byMoments = groupBy(all, momentsOf);
  }

  noiseOf(explanations: Explanations): NoiseMap {
    const written = [...explanations].map(([path, explanation]) => {
      if ('rule' in explanation) return [path, writeRule(explanation.rule)];
      return [
        path,
        writePattern(explanation.pieces.map((piece) => (typeof piece === 'string' ? piece : this.holeOf(piece)))),
      ];
    });
    return Object.fromEntries(written);
  }

  private holeOf(filled: Filled): Hole {
    const { hole, recorded, actual, orElse, step = 0 } = filled;
    if (hole.kind === 'time') {
      const moments = momentsOf(filled);
      const uses = (moments && this.byMoments.get(moments)) || [];
      return { ...hole, again: uses.some(({ step: first = -1 }) => first >= 0 && first < step) };
    }
    const uses = this.byRecorded.get(recorded) ?? [];
    const agree = uses.every((use) => use.actual === actual);
    if (orElse) return agree && this.wasSent(actual) && uses.length > 1 ? { kind: 'made', ...orElse } : hole;
    if (hole.kind !== 'made') return hole;
    const isShared =
      actual.length >= MADE.distinct && this.byActual.get(actual)?.some((use) => use.recorded !== recorded);
    const mayRecur = Math.min(recorded.length, actual.length) < MADE.recurring && !this.wasSent(actual);
    return { ...hole, unbound: hole.unbound || !agree || isShared || mayRecur };
  }
}

/** The same for two uses of a time that was the same moment in the first gate, and the same again in the second. */
function momentsOf({ hole, recorded, actual }: Filled): string | undefined {
  const moments = hole.kind === 'time' ? [exactMoment(recorded), exactMoment(actual)] : [undefined];
  // A clock that counts seconds may still be written with milliseconds, as .000 or .999.
  const isFine = (moment = 0) => moment % 100 !== 0 && moment % 1000 !== 999;
  return moments.includes(undefined) || !moments.some(isFine) ? undefined : moments.join();
}
