import { pathOf } from '../../json/path/parse.ts';
import type { Json } from '../../json/value.ts';
import type { CallReport, MockMismatch } from '../../report/model.ts';
import type { Answer, Answers, Call, Request } from '../call.ts';
import { type Comparison, compare, isFree, learnNoise } from '../noise/differences.ts';
import { movedTimes, type Period } from '../noise/distances.ts';
import { Renewals } from '../noise/renewals.ts';
import { Activity } from '../recording/activity.ts';
import type { Learned, Recording } from '../recording/model.ts';
import { AppShelves, SuiteShelves, understand, type Vocabularies } from './library.ts';
import { describeDifferences, nearestMock } from './nearest.ts';
import { ofOneKind } from './probes.ts';
import { type Asked, type Entry, SHARED, type Shelf, START } from './shelf.ts';

const MAX_SIMILAR = 20;

interface Findings {
  calls: CallReport[];
  mismatches: MockMismatch[];
}

/** Answers one app's calls from recordings, and keeps note of what it could not answer. */
export class Player implements Answers {
  readonly activity = new Activity();
  /** A suite's new values are its own; those made at the app's start hold for all. */
  renewals = new Renewals();
  readonly app: AppShelves;
  suite: SuiteShelves;
  step = START;
  private startRenewals = this.renewals;
  /** What the app does when it is asked whether it is ready. */
  readonly probeCalls: readonly Entry[];
  private readonly startedAt = new Date();
  private previous: SuiteShelves | undefined;
  private findings: Findings = { calls: [], mismatches: [] };
  /** Writes that an app makes once in its life, and that this one has made. */
  private readonly madeOnce: Entry[] = [];

  constructor(
    private readonly recordings: readonly Recording[],
    protected readonly vocabularies: Vocabularies,
    readonly secret: (value: string) => void,
  ) {
    this.app = new AppShelves(recordings, vocabularies);
    this.probeCalls = this.app.starts.flatMap(({ entries }) => entries.filter(({ mock }) => mock.probe));
    this.suite = new SuiteShelves({ steps: [], shared: recordings.flatMap(({ shared }) => shared) }, vocabularies);
  }

  beginSuite(recording: Recording): void {
    this.previous = this.suite;
    this.suite = new SuiteShelves(recording, this.vocabularies);
    this.renewals = new Renewals(this.startRenewals);
    this.step = 0;
  }

  answer(request: Request): Answer | undefined {
    return this.respond(request, true);
  }

  tryAnswer(request: Request): Answer | undefined {
    return this.respond(request, false);
  }

  similar(request: Request): readonly Call[] {
    const call = understand(request, this.vocabularies);
    const calls: Call[] = [];
    for (const shelf of this.everyShelf()) {
      const line = shelf.withOperation(call);
      for (const entries of line ? [line.unused(), line.entries] : []) {
        for (const { mock } of entries) if (calls.push(mock) === MAX_SIMILAR) return calls;
      }
    }
    return calls;
  }

  services(): readonly Pick<Call, 'protocol' | 'service'>[] {
    const mocks = this.recordings.flatMap(({ start, steps, shared }) => [
      ...start,
      ...shared,
      ...steps.flatMap(({ calls }) => calls),
    ]);
    return [
      ...new Map(mocks.map(({ protocol, service }) => [`${protocol} ${service}`, { protocol, service }])).values(),
    ];
  }

  /** A connection that broke before it made a call. */
  problem(service: string, message: string): void {
    this.findings.mismatches.push({
      kind: 'connection',
      protocol: '',
      service,
      call: message,
      nearest: '',
      difference: '',
    });
  }

  get hasMismatch(): boolean {
    return this.findings.mismatches.length > 0;
  }

  /** What has happened since this was last asked. */
  takeFindings(): Findings {
    const { findings } = this;
    this.findings = { calls: [], mismatches: [] };
    return findings;
  }

  /** The recorded calls of a step, or of the start, that the app has not made. */
  unmade(home: number): Entry[] {
    const shelf = home === START ? this.app.starts[0] : this.suite.steps[home];
    const isDone = (entry: Entry) =>
      entry.used || entry.mock.probe || this.madeOnce.some((made) => this.fits(entry, made));
    return shelf?.entries.filter((entry) => !isDone(entry)) ?? [];
  }

  describe({ protocol, service, request }: Request): Omit<CallReport, 'outcome'> {
    return { protocol, service, call: this.vocabularies(protocol).describe(request) };
  }

  /** What differs from a recorded call or response, and what the app has made anew in it. */
  compare(recorded: Json, actual: Json, { noise = {}, times }: Learned): Comparison {
    const comparison = compare(recorded, actual, noise, this.renewals);
    if (times === undefined) return comparison;
    const told = new Set(comparison.differences.map(({ trail }) => pathOf(trail)));
    const moved = movedTimes(recorded, actual, times, this.renewals, this.periods());
    comparison.differences.push(...moved.filter((field) => !told.has(pathOf(field.trail)) && !isFree(field, noise)));
    return comparison;
  }

  protected find(call: Asked): Entry | undefined {
    const { suite, app, step } = this;
    const kind = step === START ? ofOneKind(this.probeCalls, call) : [];
    const probe = kind.find(({ used }) => !used) ?? kind.at(-1);
    if (probe) return this.forProbe(probe, call);
    const search = (shelves: (Shelf | undefined)[], again: boolean) => this.search(call, shelves, again);
    return (
      search([step === START ? app.starts[0] : suite.steps[step]], false) ??
      search([suite.sessions, app.sessions], true) ??
      search([suite.floating, ...suite.steps.slice(0, Math.max(step, 0)).reverse()], false) ??
      search([...app.starts, suite.cold, suite.floating, this.previous?.floating], true)
    );
  }

  /** Each probe has new values of its own, which take the place of the last one's. */
  protected forProbe(entry: Entry, call: Asked): Entry {
    const none = new Renewals();
    const noise = learnNoise(entry.meaning, call.meaning, none, () => false);
    const { renewed } = compare(entry.meaning, call.meaning, noise, none);
    if (entry.used && renewed.length > 0) this.renewals = this.startRenewals = new Renewals(this.startRenewals);
    for (const pair of renewed) this.renewals.add(...pair);
    return entry;
  }

  protected search(call: Asked, shelves: readonly (Shelf | undefined)[], again: boolean): Entry | undefined {
    for (const shelf of shelves) {
      for (const entry of shelf?.candidates(call, again) ?? []) if (this.fits(entry, call)) return entry;
    }
    return undefined;
  }

  private fits({ key, meaning, mock }: Entry, call: Asked): boolean {
    return key === call.key || this.compare(meaning, call.meaning, mock).differences.length === 0;
  }

  /** The app may have made a time at any moment of its life, by the real clock or by one that is set to a recording. */
  private periods(): Period[] {
    const now = new Date();
    const lifeMs = now.getTime() - this.startedAt.getTime();
    const frozen = this.recordings.map(({ recorded_at, steps }): Period => {
      return [new Date(recorded_at), new Date(Date.parse(steps.at(-1)?.at ?? recorded_at) + lifeMs)];
    });
    return [[this.startedAt, now], ...frozen];
  }

  private respond(request: Request, isNeeded: boolean): Answer | undefined {
    this.activity.touch();
    const call = understand(request, this.vocabularies);
    const entry = this.find(call);
    if (entry === undefined) {
      if (isNeeded) this.miss(call);
      return undefined;
    }
    const { mock, meaning, home } = entry;
    entry.used = true;
    if (home === SHARED && mock.effect === 'write') this.madeOnce.push({ ...entry, ...call });
    if (mock.noise)
      for (const pair of compare(meaning, call.meaning, mock.noise, this.renewals).renewed) this.renewals.add(...pair);
    if (mock.effect !== 'session') this.findings.calls.push({ ...this.describe(call), outcome: 'matched' });
    return { response: this.renewals.apply(mock.response), effect: mock.effect };
  }

  private miss(call: Asked): void {
    const nearest = nearestMock(
      call,
      this.everyShelf(),
      ({ meaning, mock }) => this.compare(meaning, call.meaning, mock).differences,
    );
    this.findings.calls.push({ ...this.describe(call), outcome: 'missed' });
    this.findings.mismatches.push({
      kind: 'miss',
      ...this.describe(call),
      nearest: nearest ? this.describe(nearest.entry).call : '',
      difference: nearest ? describeDifferences(nearest, this.step, this.renewals) : '',
    });
  }

  private everyShelf(): Shelf[] {
    const { suite, app } = this;
    const own = suite.steps[this.step] ?? app.starts[0];
    return [...(own ? [own] : []), ...suite.steps, suite.cold, ...app.starts, suite.sessions, app.sessions];
  }
}
