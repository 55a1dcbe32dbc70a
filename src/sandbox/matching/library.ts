import type { Request, Vocabulary } from '../call.ts';
import type { Mock, Recording } from '../recording/model.ts';
import { type Asked, asked, type Entry, SHARED, Shelf, START } from './shelf.ts';

export type Vocabularies = (protocol: string) => Vocabulary;

export function understand(request: Request, vocabularies: Vocabularies): Asked {
  return asked(request, vocabularies(request.protocol).meaning(request.request));
}

function shelve(mocks: readonly Mock[], home: number, vocabularies: Vocabularies): Shelf {
  return new Shelf(mocks.map((mock): Entry => ({ ...understand(mock, vocabularies), mock, home, used: false })));
}

/** The mocks for one run of one suite. */
export class SuiteShelves {
  readonly steps: Shelf[];
  readonly floating: Shelf;
  readonly sessions: Shelf;
  /** What this suite's fresh app asked for, and the recording app had already asked for in an earlier suite. */
  readonly cold: Shelf;

  constructor(recording: Pick<Recording, 'steps' | 'shared'>, vocabularies: Vocabularies) {
    this.steps = recording.steps.map(({ calls }, index) => shelve(calls, index, vocabularies));
    this.floating = new Shelf(this.steps.flatMap(({ entries }) => entries.filter(({ mock }) => mock.floating)));
    this.sessions = shelve(recording.shared.filter(isSession), SHARED, vocabularies);
    this.cold = shelve(withoutSessions(recording.shared), SHARED, vocabularies);
  }
}

/** The mocks that last as long as the app: those of every suite that it will run, the newest recording's first. */
export class AppShelves {
  readonly starts: Shelf[];
  readonly sessions: Shelf;

  constructor(recordings: readonly Recording[], vocabularies: Vocabularies) {
    const newestFirst = recordings.toSorted((a, b) => b.recorded_at.localeCompare(a.recorded_at));
    // Suites that were recorded together share one start.
    const starts = newestFirst.filter(({ recorded_at }, index) => recorded_at !== newestFirst[index - 1]?.recorded_at);
    this.starts = starts.map(({ start }) => shelve(start, START, vocabularies));
    this.sessions = shelve(
      newestFirst.flatMap(({ shared }) => shared.filter(isSession)),
      SHARED,
      vocabularies,
    );
  }
}

export function isSession({ effect }: Mock): boolean {
  return effect === 'session';
}

export function withoutSessions(mocks: readonly Mock[]): Mock[] {
  return mocks.filter((mock) => !isSession(mock));
}
