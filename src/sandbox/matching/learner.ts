import { stringifyJson } from '../../json/text.ts';
import type { Json } from '../../json/value.ts';
import { learnNoise } from '../noise/differences.ts';
import { type DistanceMap, learnDistances } from '../noise/distances.ts';
import type { Learned, Mock, RecordedResponse, Recording } from '../recording/model.ts';
import { closest } from './closest.ts';
import { SuiteShelves, type Vocabularies } from './library.ts';
import { Player } from './player.ts';
import { Probes } from './probes.ts';
import { type Asked, type Entry, Shelf, START } from './shelf.ts';
import { Timers } from './timers.ts';

/** How many steps away a background call is looked for when it is not exactly the recorded one. */
const REACH = 10;

/**
 * The player of the replay that follows recording. Code and inputs are the same, so a call that is nearly a recorded
 * one is that one, and what differs is noise. It writes what it learns into the draft's mocks.
 */
export class Learner extends Player {
  private readonly needed = new Set<Mock>();
  /** Recorded in a step, and made by this app while it started. */
  private readonly early = new Set<Mock>();
  /** Kept out of the mocks until the end, since a call that does not keep its distance shows that there is none. */
  private readonly distances = new Map<Learned, DistanceMap>();
  readonly timers: Timers;
  readonly probes: Probes;
  /** One mock for each of the app's timers. */
  private ticking = new Shelf([]);

  constructor(
    private readonly draft: Recording,
    vocabularies: Vocabularies,
    secret: (value: string) => void,
    private readonly isOfItsTime: (text: string) => boolean,
  ) {
    super([draft], vocabularies, secret);
    this.suite = new SuiteShelves(draft, vocabularies);
    const entries = [...this.app.starts, ...this.suite.steps, this.suite.cold].flatMap((shelf) => shelf.entries);
    this.timers = new Timers(entries, isOfItsTime);
    this.probes = new Probes(this.app.starts[0]?.entries ?? []);
  }

  override beginSuite(): void {
    this.step = 0;
  }

  /** Learns from what this app has made in the place of a recorded call or response. */
  learn(subject: Mock | RecordedResponse, recorded: Json, actual: Json): void {
    this.learnNoise(subject, recorded, actual);
    if (subject.at === undefined) return;
    const [first, second] = [
      { value: recorded, at: new Date(subject.at) },
      { value: actual, at: new Date() },
    ];
    const spelled = 'request' in subject ? stringifyJson(subject.request) : '';
    const seen = learnDistances(first, second, spelled, this.renewals, this.isOfItsTime);
    // A mock that answers several calls is held only to what is true of them all.
    const earlier = this.distances.get(subject) ?? seen;
    const kept = Object.entries(seen).filter(([path, { length }]) => earlier[path]?.length === length);
    this.distances.set(subject, Object.fromEntries(kept));
  }

  /** The draft without what this replay did not need, but with what a cold connection may still ask for. */
  pruned(): Recording {
    const { draft, suite, needed, early } = this;
    const [start] = this.app.starts;
    const operations = (shelves: (Shelf | undefined)[]) =>
      new Set(shelves.flatMap((shelf) => shelf?.entries.map(({ meaning }) => meaning.operation) ?? []));
    const [own, foreign] = [operations([start, ...suite.steps]), operations([suite.cold])];
    const spare = [
      ...suite.sessions.entries.filter(({ meaning }) => own.has(meaning.operation) || !foreign.has(meaning.operation)),
      ...(start?.entries.filter(({ mock }) => mock.effect === 'read') ?? []),
    ].filter(({ mock }) => !needed.has(mock));
    for (const { mock, meaning } of spare) this.learnNoise(mock, meaning, meaning);

    const probes = this.probes.found();
    for (const { mock } of probes) mock.probe = true;

    const kept = new Set([...needed, ...[...spare, ...probes].map(({ mock }) => mock)]);
    const keep = (mocks: Mock[]) => mocks.filter((mock) => kept.has(mock) && !early.has(mock)).map(this.finished);
    const steps = draft.steps.map((step) => ({
      ...step,
      calls: keep(step.calls),
      response: this.finished(step.response),
    }));
    return {
      ...draft,
      start: keep(draft.start),
      steps,
      shared: [...keep(draft.shared), ...[...early].map(this.finished)],
    };
  }

  protected override find(call: Asked): Entry | undefined {
    const tick = this.tick(call);
    if (tick) return tick;
    const surplus = this.probes.surplus(call);
    if (surplus) return this.forProbe(surplus, call);
    const entry = this.choose(call);
    if (entry === undefined) return undefined;
    if (this.step === START) this.timers.saw(call, entry);
    const { mock, home } = entry;
    this.learn(mock, entry.meaning, call.meaning);
    if (home >= 0 && this.step === START) this.early.add(mock);
    else if (home >= 0 && (home !== this.step || entry.used)) mock.floating = true;
    this.needed.add(mock);
    return entry;
  }

  private learnNoise(subject: Learned, recorded: Json, actual: Json): void {
    const noise = learnNoise(recorded, actual, this.renewals, this.isOfItsTime);
    if (Object.keys(noise).length > 0) subject.noise = { ...subject.noise, ...noise };
  }

  /** As it is stored. */
  private readonly finished = <T extends Learned>(subject: T): T => {
    const stored = { ...subject };
    const times = this.distances.get(subject) ?? {};
    delete stored.at;
    return Object.keys(times).length > 0 ? { ...stored, times } : stored;
  };

  /** How often a timer fires depends on the machine's speed, so its write is answered like a ping. */
  private tick(call: Asked): Entry | undefined {
    const proof = this.step === START ? this.timers.proven(call) : undefined;
    if (proof === undefined) return this.search(call, [this.ticking], true);
    for (const tick of proof.ticks) {
      tick.used = true;
      this.needed.delete(tick.mock);
      this.early.delete(tick.mock);
    }
    const { entry } = proof;
    entry.mock.effect = 'session';
    delete entry.mock.floating;
    // It now stands for every write that differs from it in its times alone.
    this.distances.set(entry.mock, {});
    this.early.add(entry.mock);
    this.ticking = new Shelf([...this.ticking.entries, entry]);
    return entry;
  }

  private choose(call: Asked): Entry | undefined {
    const { suite, step } = this;
    const [start] = this.app.starts;
    const own = step === START ? start : suite.steps[step];
    const exact = this.search(call, [own], false) ?? this.search(call, [suite.sessions], true);
    if (exact) return exact;
    const neighbours = [
      ...suite.steps.slice(Math.max(step - REACH, 0), Math.max(step, 0)).reverse(),
      ...suite.steps.slice(step + 1, step + REACH),
    ];
    const near = closest(call, [own, ...neighbours], this.renewals);
    // An equal read elsewhere is a cache that is cold. An equal write elsewhere must not take the place of the step's own.
    if (near?.mock.effect === 'write') return near;
    // While the step has a near one of its own, no mock is used twice.
    const again = near?.home !== step;
    return (
      this.search(call, suite.steps, false) ??
      this.search(call, [start, suite.cold, again ? suite.floating : undefined], again) ??
      near ??
      closest(call, [start, suite.cold, suite.sessions, suite.floating], this.renewals, true)
    );
  }
}
