import { asText } from '../../json/text.ts';
import type { Json } from '../../json/value.ts';
import { compare, learnNoise, type NoiseMap } from '../noise/differences.ts';
import { fillings, learnPattern } from '../noise/pattern.ts';
import type { Mock, Recording } from '../recording/model.ts';
import { SuiteShelves, type Vocabularies } from './library.ts';
import { Player } from './player.ts';
import { type Asked, type Entry, Shelf, START } from './shelf.ts';
import { Timers } from './timers.ts';

const MAX_CANDIDATES = 50;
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
  readonly timers: Timers;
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
  }

  override beginSuite(): void {
    this.step = 0;
  }

  learn(recorded: Json, actual: Json): { noise?: NoiseMap } {
    const noise = learnNoise(recorded, actual, this.renewals, this.isOfItsTime);
    return Object.keys(noise).length > 0 ? { noise } : {};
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
    for (const { mock, meaning } of spare) Object.assign(mock, this.learn(meaning, meaning));

    const kept = new Set([...needed, ...spare.map(({ mock }) => mock)]);
    const keep = (mocks: Mock[]) => mocks.filter((mock) => kept.has(mock) && !early.has(mock));
    const steps = draft.steps.map((step) => ({ ...step, calls: keep(step.calls) }));
    return { ...draft, start: keep(draft.start), steps, shared: [...keep(draft.shared), ...early] };
  }

  protected override find(call: Asked): Entry | undefined {
    const tick = this.tick(call);
    if (tick) return tick;
    const entry = this.choose(call);
    if (entry === undefined) return undefined;
    if (this.step === START) this.timers.saw(call, entry);
    const { mock, home } = entry;
    const { noise } = this.learn(entry.meaning, call.meaning);
    if (noise) mock.noise = { ...mock.noise, ...noise };
    if (home >= 0 && this.step === START) this.early.add(mock);
    else if (home >= 0 && (home !== this.step || entry.used)) mock.floating = true;
    this.needed.add(mock);
    return entry;
  }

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
    const near = this.closest(call, [own, ...neighbours]);
    // An equal read elsewhere is a cache that is cold. An equal write elsewhere must not take the place of the step's own.
    if (near?.mock.effect === 'write') return near;
    return (
      this.search(call, suite.steps, false) ??
      (near?.home === step
        ? this.search(call, [start, suite.cold], false)
        : this.search(call, [start, suite.cold, suite.floating], true)) ??
      near ??
      this.closest(call, [start, suite.cold, suite.sessions, suite.floating], true)
    );
  }

  /** `again` takes used mocks too, unless they are writes: a poller asks any number of times. */
  private closest(call: Asked, shelves: (Shelf | undefined)[], again = false): Entry | undefined {
    let best: { entry: Entry; distance: number } | undefined;
    for (const shelf of shelves) {
      let left = MAX_CANDIDATES;
      const line = shelf?.withOperation(call) ?? shelf?.withProtocol(call);
      const used = again ? line?.entries.filter((entry) => entry.used && entry.mock.effect !== 'write') : [];
      for (const entry of again ? [...(line?.unused() ?? []), ...(used ?? [])] : (line?.unused() ?? [])) {
        if (left-- === 0) break;
        const distance = this.distance(entry, call);
        if (distance < (best?.distance ?? Infinity)) best = { entry, distance };
      }
    }
    return best?.entry;
  }

  /** How many values would have to be called new. Infinite when the two cannot be one call. */
  private distance({ meaning }: Entry, call: Asked): number {
    if (!isSameOperation(meaning.operation, call.meaning.operation)) return Infinity;
    let distance = 0;
    for (const { recorded, actual } of compare(meaning, call.meaning, {}, this.renewals).differences) {
      if (recorded === undefined || actual === undefined) distance += 10;
      else if (this.renewals.contradicts(asText(recorded), asText(actual))) return Infinity;
      else if (asText(this.renewals.apply(recorded)) !== asText(actual)) distance++;
    }
    return distance;
  }
}

/** Savepoints, cursors and temporary tables get numbered names. Any other word makes another operation. */
function isSameOperation(recorded: string, actual: string): boolean {
  if (recorded === actual) return true;
  const pattern = learnPattern(recorded, actual, () => false);
  const words = pattern === undefined ? undefined : fillings(pattern, recorded);
  return words?.every((word) => /\d/.test(word) && !word.startsWith('$') && word !== recorded) ?? false;
}
