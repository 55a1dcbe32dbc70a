import { IdleAnswers } from '../background/answers.ts';
import { isSession, type Mock, type Recording, withoutSessions } from '../recording/model.ts';
import { type Entry, MockGroup, SHARED, START, understand, type Vocabularies } from './group.ts';

function entriesOf(mocks: readonly Mock[], recording: Recording, home: number, vocabularies: Vocabularies): Entry[] {
  return mocks.map((mock) => ({ ...understand(mock, vocabularies), mock, recording, home, used: false }));
}

function groupOf(
  recordings: readonly Recording[],
  mocksOf: (recording: Recording) => Mock[],
  vocabularies: Vocabularies,
) {
  return new MockGroup(
    recordings.flatMap((recording) => entriesOf(mocksOf(recording), recording, SHARED, vocabularies)),
  );
}

const sessionsOf = ({ start, shared }: Recording) => [...start, ...shared].filter(isSession);

/** The mocks for one run of one suite. */
export class SuiteMocks {
  readonly steps: MockGroup[];
  /** Those of the steps that the app makes in the background. */
  readonly floating: MockGroup;
  readonly sessions: MockGroup;
  /** What a fresh app asks for, and the recorded app had cached from an earlier suite. */
  readonly cached: MockGroup;
  readonly idle: IdleAnswers;

  /** While the app starts there is no suite, and it may ask for what any of them shares. */
  constructor(own: Recording | undefined, all: readonly Recording[], vocabularies: Vocabularies) {
    const sharing = own ? [own] : all;
    this.idle = new IdleAnswers(own, all, vocabularies);
    this.steps = own?.steps.map(({ calls }, index) => new MockGroup(entriesOf(calls, own, index, vocabularies))) ?? [];
    this.floating = new MockGroup(this.steps.flatMap(({ entries }) => entries.filter(({ mock }) => mock.floating)));
    this.sessions = groupOf(sharing, sessionsOf, vocabularies);
    this.cached = groupOf(sharing, ({ shared }) => withoutSessions(shared), vocabularies);
  }
}

/** The mocks that last as long as the app: those of every suite that it will run, the newest recording's first. */
export class AppMocks {
  readonly starts: MockGroup[];
  readonly sessions: MockGroup;

  constructor(recordings: readonly Recording[], vocabularies: Vocabularies) {
    const newestFirst = recordings.toSorted((a, b) => b.recorded_at.localeCompare(a.recorded_at));
    // Suites that were recorded together share one start.
    const starts = newestFirst.filter(({ recorded_at }, index) => recorded_at !== newestFirst[index - 1]?.recorded_at);
    this.starts = starts.map(
      (recording) => new MockGroup(entriesOf(withoutSessions(recording.start), recording, START, vocabularies)),
    );
    this.sessions = groupOf(newestFirst, sessionsOf, vocabularies);
  }
}
