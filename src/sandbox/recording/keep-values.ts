import { equal } from '../../json/compare.ts';
import { parsePath } from '../../json/path/parse.ts';
import { select } from '../../json/path/select.ts';
import { asText, scalarFromText } from '../../json/text.ts';
import { isNumber, isObject, isScalar, type Json, mapScalars, mapValues, member } from '../../json/value.ts';
import { readTime } from '../noise/clock/written.ts';
import { compare } from '../noise/compare.ts';
import { type Explanation, renewalsIn } from '../noise/explain/explanation.ts';
import { explain } from '../noise/explain/index.ts';
import type { NoiseMap } from '../noise/field.ts';
import type { Circumstances } from '../noise/hold.ts';
import { Known } from '../noise/known.ts';
import { Renewals } from '../noise/renewals.ts';
import { MADE } from '../thresholds.ts';

/** A number that differs under such a name is a row's or a table's serial number. Any other number is data. */
const NAMES_AN_ID = /(?:^|[_.]|[a-z](?=I))(?:id|Id|ID|oid|table|nextval|lastval|currval)$/;

/** Puts the ids and times of an earlier recording in the place of those of a new one. */
export class EarlierValues {
  private readonly renewals = new Renewals();
  /** Serial numbers are too short to be replaced wherever they stand. */
  private readonly serials = new Map<string, string>();
  private readonly circumstances: Circumstances;

  /** `recordedLife` is the life of the new recording's app, and `now` that of the earlier one's. */
  constructor(lives: Pick<Circumstances, 'recordedLife' | 'now'>) {
    this.circumstances = { ...lives, renewals: this.renewals, known: new Known() };
  }

  add(fresh: string, earlier: string): void {
    this.renewals.add({ recorded: fresh, renewed: earlier });
  }

  /** Whether what the app sent is what it sent before, outside its noise. Either way, the ids in that noise are noted. */
  areSame(fresh: Json, earlier: Json, noise: NoiseMap = {}): boolean {
    const { differences, renewed } = compare(fresh, earlier, noise, this.circumstances);
    for (const { recorded, renewed: old } of renewed) this.add(recorded, old);
    return differences.every(
      ({ recorded = null, actual }) => isScalar(recorded) && equal(this.withSerials(recorded), actual),
    );
  }

  /** A service's answer, as it was before if it differs only in ids and times. */
  answer(fresh: Json, earlier: Json): Json {
    const evidence = { ...this.circumstances, reveal: (text: string) => text, earlier: [], zoneless: () => [] };
    const changes = [...explain(fresh, earlier, evidence)];
    const kept = changes.filter(([path, explanation]) => this.isIdOrTime(explanation, nameAt(path, fresh)));
    for (const { recorded, renewed } of renewalsIn(
      new Map(kept.filter(([, explanation]) => 'pieces' in explanation)),
    )) {
      if (/^\d+$/.test(recorded) && recorded.length < MADE.distinct) this.serials.set(recorded, renewed);
      else this.add(recorded, renewed);
    }
    return kept.length === changes.length ? earlier : this.merge(fresh, earlier);
  }

  /** Something that has changed, with the earlier values in all of it that has not. */
  merge(fresh: Json, earlier: Json | undefined): Json {
    if (equal(fresh, earlier)) return fresh;
    if (Array.isArray(fresh) && Array.isArray(earlier)) return fresh.map((item, at) => this.merge(item, earlier[at]));
    if (isObject(fresh) && isObject(earlier))
      return mapValues(fresh, (item, key) => this.merge(item, member(earlier, key)));
    return this.withSerials(fresh);
  }

  withIds(fresh: Json): Json {
    return this.renewals.apply(fresh);
  }

  private withSerials(fresh: Json): Json {
    return mapScalars(this.withIds(fresh), (scalar) => {
      const text = asText(scalar).replace(
        /(?<![\w.:+-])\d+(?![\w.:-])/g,
        (number) => this.serials.get(number) ?? number,
      );
      return typeof scalar === 'string' ? text : isNumber(scalar) ? scalarFromText(text) : scalar;
    });
  }

  private isIdOrTime(explanation: Explanation, name: string): boolean {
    if ('rule' in explanation) return explanation.rule.kind === 'container';
    return explanation.pieces.every((piece) => {
      if (typeof piece === 'string' || this.serials.get(piece.recorded) === piece.actual) return true;
      const { hole, recorded, actual } = piece;
      if (this.renewals.get(recorded) === actual) return true;
      if (hole.kind === 'any text') return [recorded, actual].every((text) => readTime(text, 0).length > 0);
      if (hole.kind !== 'made') return true;
      return hole.family === 'digits' || hole.family === 'number'
        ? NAMES_AN_ID.test(name)
        : actual.length >= MADE.distinct;
    });
  }
}

/** A member's path, a cell's column, or the key before a value in a list of pairs, as Redis writes a map. */
function nameAt(path: string, answer: Json): string {
  const [, container] = /^(\$(?:\.\w+|\[\d+\])*)\[1\]$/.exec(path) ?? [];
  const pair = container?.includes('.rows') === false ? select(parsePath(container), answer) : undefined;
  if (Array.isArray(pair) && pair.length === 2 && typeof pair[0] === 'string') return pair[0];
  const [, position, column] = /^\$(?:\[(\d+)\])?\.rows\[\d+\]\[(\d+)\]$/.exec(path) ?? [];
  const result = Array.isArray(answer) ? answer[Number(position)] : answer;
  const described = isObject(result) && Array.isArray(result.columns) ? result.columns[Number(column)] : undefined;
  return isObject(described) ? asText(described.name ?? '') : path;
}
