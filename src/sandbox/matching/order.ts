import type { Json } from '../../json/value.ts';
import type { Field } from '../noise/field.ts';
import type { RecordedResponse, Recording } from '../recording/model.ts';
import { CHOICE } from '../thresholds.ts';
import { type Asked, type Entry, type MockGroup, START } from './group.ts';
import type { Playback } from './playback.ts';

// Which mock a call gets. The order is the same in replay and in the second gate. They differ only in their judge, which
// says whether a mock is like enough to the call.

export interface Rule {
  name: string;
  /** As `--verbose` tells it. */
  why: string;
  /** Where to look, the likeliest place first. */
  groups(playback: Playback, judge: Judge): readonly (MockGroup | undefined)[];
  /** Whether a mock that has answered may answer again. A write never may. */
  reuses?: boolean;
  /** For a rule that goes by the kind of a call, and so needs no judge. */
  find?(call: Asked, playback: Playback): Entry | undefined;
}

/** Before any rule: how often an app is asked whether it is ready depends on the speed of the machine. */
export const PROBE: Rule = {
  name: 'probe',
  why: 'the app makes it for each ready probe',
  groups: () => [],
};

/** The first rule that has a mock for the call wins. */
export const ORDER: readonly Rule[] = [
  {
    // A step's own mock comes first. Otherwise a changed query could be answered from elsewhere, and look unchanged.
    name: 'own',
    why: 'it is the next such call that was recorded here',
    groups: ({ own }) => [own],
  },
  {
    // A pool opens connections when it likes, so what sets one up belongs to no step and to no suite.
    name: 'session',
    why: 'it sets up or checks a connection, which the app may do at any time',
    groups: ({ suite, app }) => [suite.sessions, app.sessions],
    reuses: true,
  },
  {
    // Work that an earlier step or the start has left undone takes its own mock, and so leaves those of later steps alone.
    name: 'late',
    why: 'it was recorded earlier, and had not been made yet',
    groups: ({ suite, app, step }) => (step === START ? [] : [...suite.steps.slice(0, step).reverse(), app.starts[0]]),
  },
  {
    name: 'floating',
    why: 'the app makes it after a response, so it may come during any step',
    groups: ({ suite }) => [suite.floating],
  },
  {
    // This comes after the steps' own mocks, so that a call which a step must make is never taken for a timer's.
    name: 'idle',
    why: 'the app makes it with no request, so it may come any number of times',
    groups: () => [],
    find: (call, { suite, step }) => suite.idle.find(call, step),
  },
  {
    name: 'cached',
    why: 'the recorded app had it cached from an earlier suite',
    groups: ({ suite }) => [suite.cached],
    reuses: true,
  },
  {
    // A poller asks any number of times, and may still be asking for the last suite when the next one has begun.
    name: 'again',
    why: 'the app has made it at its start or in the background, and makes it again',
    groups: ({ suite, app, previous }) => [...app.starts, suite.floating, previous?.floating],
    reuses: true,
  },
  {
    name: 'named',
    why: 'a "background" rule names it',
    groups: () => [],
    find: (call, playback) => playback.namedBackground(call),
  },
  {
    // This comes last, since a later step's rows may hold what has not been written yet. Only the second gate may try it.
    // It then marks the mock as floating, which is how replay finds it.
    name: 'early',
    why: 'it was recorded in a later step',
    groups: ({ suite, step }, { isLearning }) =>
      isLearning ? suite.steps.slice(step + 1, step + CHOICE.stepsAhead) : [],
  },
];

export interface Choice {
  entry: Entry;
  rule: Rule;
}

/** Finds, among the mocks that a rule offers, one that is like enough to the call. */
export type Pick = (call: Asked, groups: readonly MockGroup[], rule: Rule) => Entry | undefined;

export interface Judge {
  readonly isLearning: boolean;
  /** The whole order is tried with each of these in turn. */
  readonly picks: readonly Pick[];
  forProbe(call: Asked): Entry | undefined;
  /** Told of each choice before its mock is marked as used. It takes note of the values that the app has made. */
  chosen(call: Asked, choice: Choice): void;
  /** What keeps a mock from answering a call. */
  differences(call: Asked, entry: Entry): Field[];
  /** What differs in a step's response. It takes note of the values that the app has made. */
  response(subject: RecordedResponse, recording: Recording, recorded: Json, actual: Json): Field[];
  /** Whether to hold back the answer for as long as the recorded call took. */
  keepsPace(entry: Entry): boolean;
}

export function choose(call: Asked, playback: Playback, judge: Judge): Choice | undefined {
  const probe = judge.forProbe(call);
  if (probe) return { entry: probe, rule: PROBE };
  for (const pick of judge.picks) {
    for (const rule of ORDER) {
      const groups = rule.groups(playback, judge).filter((group) => group !== undefined);
      const entry = rule.find?.(call, playback) ?? pick(call, groups, rule);
      if (entry) return { entry, rule };
    }
  }
  return undefined;
}
