import { equal } from '../../json/compare.ts';
import type { Json } from '../../json/value.ts';
import { compare } from '../noise/compare.ts';
import type { Comparison, Field } from '../noise/field.ts';
import { compareFormat1 } from '../noise/format1/index.ts';
import type { Learned, RecordedResponse, Recording } from '../recording/model.ts';
import { type Asked, type Entry, type MockGroup, START } from './group.ts';
import { type Choice, type Judge, PROBE, type Rule } from './order.ts';
import type { Playback } from './playback.ts';
import { ofOneKind, renewForProbe } from './probes.ts';
import { inOrderOf } from './sets.ts';

/** The judge in replay: a mock fits a call that equals it outside its recorded noise. */
export class Checker implements Judge {
  readonly isLearning = false;
  readonly picks = [this.firstThatFits.bind(this)];
  /** What the app does when it is asked whether it is ready. */
  readonly probes: readonly Entry[];

  constructor(private readonly playback: Playback) {
    this.probes = playback.app.starts.flatMap(({ entries }) => entries.filter(({ mock }) => mock.probe));
  }

  forProbe(call: Asked): Entry | undefined {
    const { playback, probes } = this;
    if (playback.step !== START) return undefined;
    const kind = ofOneKind(probes, call, playback);
    return kind.find(({ used }) => !used) ?? kind.at(-1) ?? probes.find((entry) => this.fits(call, entry));
  }

  chosen(call: Asked, { entry, rule }: Choice): void {
    const { playback } = this;
    if (rule === PROBE) renewForProbe(entry, call, playback);
    else if (entry.mock.noise) {
      // Two recordings have each their own recorded value for what an app makes once, such as its instance's id.
      const isOfSuite = entry.home >= 0;
      for (const renewal of this.compareCall(call, entry).renewed)
        playback.renewals.add({ ...renewal, isUnique: isOfSuite && renewal.isUnique });
    }
  }

  differences(call: Asked, entry: Entry): Field[] {
    const named = this.namedNoise(entry.home);
    return this.compareCall(call, entry).differences.filter(
      ({ trail }) => !named.some((noise) => noise.coversCall(entry.meaning.operation, trail.slice(1))),
    );
  }

  response(subject: RecordedResponse, recording: Recording, recorded: Json, actual: Json): Field[] {
    const { differences, renewed } = this.compare(recorded, actual, subject, recording, false);
    for (const renewal of renewed) this.playback.renewals.add(renewal);
    return differences;
  }

  keepsPace(): boolean {
    return true;
  }

  fits(call: Asked, entry: Entry): boolean {
    const isEqual = entry.key === call.key && equal(entry.meaning.context, call.meaning.context);
    return isEqual || this.differences(call, entry).length === 0;
  }

  private firstThatFits(call: Asked, groups: readonly MockGroup[], { reuses }: Rule): Entry | undefined {
    for (const group of groups) {
      const [first] = group.entries;
      const hasNamedNoise = first && this.namedNoise(first.home).length > 0;
      const queues = [
        group.equalTo(call),
        ...group.noisyLike(call),
        hasNamedNoise || call.sets.length > 0 ? group.withOperation(call) : undefined,
      ];
      for (const queue of queues) for (const entry of queue?.unused() ?? []) if (this.fits(call, entry)) return entry;
      for (const queue of reuses ? queues : []) {
        const entry = queue?.reusable().find((used) => this.fits(call, used));
        if (entry) return entry;
      }
    }
    return undefined;
  }

  /** What the running step, and the step that a mock was recorded in, name as noise in calls. */
  private namedNoise(home: number) {
    const { namedNoise, step } = this.playback;
    return [namedNoise[step], namedNoise[home]]
      .filter((noise) => noise?.namesCalls)
      .filter((noise) => noise !== undefined);
  }

  private compareCall(call: Asked, entry: Entry): Comparison {
    const { meaning, mock, recording, used, home } = entry;
    const actual =
      recording.format_version === 1
        ? { ...call.meaning, context: meaning.context }
        : inOrderOf(entry, call, this.playback.renewals);
    return this.compare(meaning, actual, mock, recording, used && (home < 0 || mock.floating === true));
  }

  private compare(recorded: Json, actual: Json, learned: Learned, recording: Recording, isRepeat: boolean): Comparison {
    const { playback } = this;
    if (recording.format_version === 1)
      return compareFormat1(recorded, actual, learned, playback.renewals, playback.periodsOfFormat1());
    return compare(recorded, actual, learned.noise ?? {}, { ...playback.circumstances(recording), isRepeat });
  }
}
