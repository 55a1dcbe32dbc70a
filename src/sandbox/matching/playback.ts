import type { Noise } from '../../suite/noise.ts';
import type { BackgroundRules } from '../background/rules.ts';
import { type Life, machineZone, type Period, secondsAt } from '../noise/clock/calendar.ts';
import type { Circumstances } from '../noise/hold.ts';
import { Known } from '../noise/known.ts';
import { Renewals } from '../noise/renewals.ts';
import type { Recording } from '../recording/model.ts';
import { CLOCK } from '../thresholds.ts';
import { type Asked, type Entry, type MockGroup, SHARED, START, type Vocabularies } from './group.ts';
import { AppMocks, SuiteMocks } from './mocks.ts';

export interface Surroundings {
  backgroundRules?: BackgroundRules;
  /** What the app's clock has shown, if it is set. */
  shownPeriods?(): readonly Period[];
}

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
    private readonly surroundings: Surroundings = {},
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
    const recordedLife: Life = {
      periods: [[from, seenAt ? secondsAt(seenAt) : to]],
      zone: recording.time_zone ?? 'UTC',
    };
    // A clock that is set does not reach every program of an app, so the real one counts too.
    const periods = [[this.startedAt, secondsAt(new Date())] as const, ...(this.surroundings.shownPeriods?.() ?? [])];
    return { renewals: this.renewals, known: this.known, recordedLife, now: { periods, zone: this.zone } };
  }

  /** Format 1 counts a time from any moment of the app's life, on the real clock or on one that is set to any recording. */
  periodsOfFormat1(): Period[] {
    const now = secondsAt(new Date());
    const frozen = this.recordings.map(periodOf).map(([from, to]): Period => [from, to + now - this.startedAt]);
    return [[this.startedAt, now], ...frozen];
  }

  /** The user's rule that lets a call through. */
  ruleFor({ protocol, request }: Asked): string | undefined {
    const { backgroundRules: rules } = this.surroundings;
    return rules?.isEmpty === false ? rules.find(protocol, this.vocabularies(protocol).describe(request)) : undefined;
  }

  /** A mock, made on the spot, that tells such a call that there is nothing to do. */
  namedBackground(call: Asked): Entry | undefined {
    const [recording] = this.recordings;
    if (recording === undefined || this.ruleFor(call) === undefined) return undefined;
    const { protocol, service, request } = call;
    const mock = {
      protocol,
      service,
      effect: 'read',
      request,
      response: this.vocabularies(protocol).emptyAnswer(request),
    } as const;
    return { ...call, mock, recording, home: SHARED, used: false };
  }
}

export function periodOf({ recorded_at, steps }: Recording): Period {
  return [secondsAt(recorded_at), secondsAt(steps.at(-1)?.at ?? recorded_at) + CLOCK.slack.least];
}
