import type { Noise } from '../../suite/noise.ts';
import { type Life, machineZone, type Period, secondsAt } from '../noise/clock/calendar.ts';
import type { Circumstances } from '../noise/hold.ts';
import { Known } from '../noise/known.ts';
import { Renewals } from '../noise/renewals.ts';
import type { Recording } from '../recording/model.ts';
import { CLOCK } from '../thresholds.ts';
import { type MockGroup, START, type Vocabularies } from './group.ts';
import { AppMocks, SuiteMocks } from './mocks.ts';

/** Where one app is in its replay: its suite and step, the mocks that are left, and the values that it has made. */
export class Playback {
  readonly app: AppMocks;
  suite: SuiteMocks;
  previous: SuiteMocks | undefined;
  step = START;
  /** What each step of the suite names as noise. */
  namedNoise: readonly Noise[] = [];
  /** A suite's new values are its own; those made at the app's start hold for all. */
  renewals = new Renewals();
  known = new Known();
  private startRenewals = this.renewals;
  private readonly startedAt = secondsAt(new Date());
  private readonly zone = machineZone();

  constructor(
    readonly recordings: readonly Recording[],
    readonly vocabularies: Vocabularies,
    private readonly isFrozen = false,
  ) {
    this.app = new AppMocks(recordings, vocabularies);
    this.suite = new SuiteMocks(undefined, recordings, vocabularies);
  }

  /** The mocks of the step that is running, or of the start. */
  get own(): MockGroup | undefined {
    return this.groupAt(this.step);
  }

  groupAt(home: number): MockGroup | undefined {
    return home === START ? this.app.starts[0] : this.suite.steps[home];
  }

  beginSuite(suite: SuiteMocks): void {
    this.previous = this.suite;
    this.suite = suite;
    this.renewals = new Renewals(this.startRenewals);
    this.known = new Known();
    this.step = 0;
  }

  /** Lets the values that are made from now on take the place of those that the start has made so far. */
  supersedeStartValues(): void {
    this.startRenewals = new Renewals(this.startRenewals);
    this.renewals = this.startRenewals;
  }

  /** For comparing with something in `recording`. `seenAt` is when that was recorded, where it is known. */
  circumstances(recording: Recording, seenAt?: string): Circumstances {
    const [from, to] = periodOf(recording);
    const then: Life = { periods: [[from, seenAt ? secondsAt(seenAt) : to]], zone: recording.time_zone ?? 'UTC' };
    return { renewals: this.renewals, known: this.known, then, now: this.life(this.isFrozen) };
  }

  /** The app may have made a time at any moment of its life. A frozen clock does not reach every program of an app. */
  life(mayBeFrozen: boolean): Life {
    const now = secondsAt(new Date());
    const frozen = (mayBeFrozen ? this.recordings : [])
      .map(periodOf)
      .map(([from, to]): Period => [from, to + now - this.startedAt]);
    return { periods: [[this.startedAt, now], ...frozen], zone: this.zone };
  }
}

function periodOf({ recorded_at, steps }: Recording): Period {
  return [secondsAt(recorded_at), secondsAt(steps.at(-1)?.at ?? recorded_at) + CLOCK.slack.least];
}
