import type { MockMismatch } from '../report/model.ts';
import type { SandboxStep } from '../report/sandbox.ts';
import type { StepHook } from '../runner/context.ts';
import type { Failure, StepResult, SuiteResult } from '../runner/results.ts';
import type { FreshValues } from '../runner/scope.ts';
import { runSuite, verdictOf } from '../runner/suite.ts';
import type { Suite } from '../suite/model.ts';
import { FREEZE_HINT, mayHaveExpired } from './clock/expiry.ts';
import { changeFailures, mismatchFailures, rated, type StepFindings } from './findings.ts';
import { Learner } from './matching/learner.ts';
import type { Player } from './matching/player.ts';
import { type Entry, START } from './matching/shelf.ts';
import { waitUntil } from './recording/activity.ts';
import type { Recording } from './recording/model.ts';
import { changesIn, comparable, snapshot } from './responses.ts';
import type { Sandbox } from './sandbox.ts';

/** How long a recorded write may still come after its step's response. Only a run that will fail waits this long. */
const GRACE_MS = 2000;
/** How long the app must be silent after a suite, and after the app's last one, for a late call to be seen. */
const QUIET_MS = { suite: 5, last: 100, learning: 300 };

export interface Replayed {
  result: SuiteResult;
  steps: SandboxStep[];
}

/** One run of one suite on an app whose calls `player` answers. */
export class SuiteReplay {
  private readonly findings: StepFindings[] = [];
  private readonly learner: Learner | undefined;
  /** The unmade writes that have failed a step already. */
  private readonly reported = new Set<Entry>();

  constructor(
    private readonly suite: Suite,
    private readonly recording: Recording,
    private readonly player: Player,
    private readonly sandbox: Sandbox,
  ) {
    this.learner = player instanceof Learner ? player : undefined;
  }

  async run({ isLast }: { isLast: boolean }): Promise<Replayed> {
    const { suite, recording, player } = this;
    const { context, stage } = this.sandbox;
    const isFirst = player.step === START;
    // What the app did while it started belongs to no step, but a miss there must fail one.
    const atStart = isFirst ? player.takeFindings().mismatches : undefined;
    player.beginSuite(recording);

    const hook: StepHook = {
      before: async ({ index }) => {
        player.step = index;
        stage.clock?.set(recording.steps[index]?.at ?? recording.recorded_at);
        return [];
      },
      after: (_moment, result) => this.judge(result),
    };
    const ran = await runSuite(suite, {
      ...context,
      freshValues: this.recordedValues(),
      hooks: [hook, ...context.hooks],
    });

    const sent = ran.steps.filter(({ response }) => response !== undefined);
    const homes = [...(isFirst ? [START] : []), ...sent.map(({ index }) => index)];
    await this.awaitWrites(() => homes.flatMap((home) => this.unmadeWrites(home)), ran.verdict === 'passed');
    await player.activity.settle(QUIET_MS[this.learner ? 'learning' : isLast ? 'last' : 'suite'], context.signal);

    const steps = ran.steps.map((result) => this.concluded(result, result.index === 0 ? atStart : undefined));
    return {
      result: { ...ran, steps, verdict: verdictOf(steps) },
      steps: steps.map((result) => rated(result, this.findingsOf(result.index), this.hints(result))),
    };
  }

  /** A step with what became known after its response. The app's first step also answers for the start. */
  private concluded(result: StepResult, atStart: MockMismatch[] | undefined): StepResult {
    const { step, index, response } = result;
    const { player } = this;
    const homes = [...(atStart ? [START] : []), ...(response ? [index] : [])];
    const unmade = homes.flatMap((home) => this.unmadeWrites(home));
    const late = [...this.note(result, unmade, index === player.step), ...mismatchFailures(step, atStart ?? [])];
    const { calls, mismatches } = this.findingsOf(index);
    mismatches.push(...(atStart ?? []));
    for (const entry of response ? player.unmade(index) : [])
      calls.push({ ...player.describe(entry), outcome: 'not made' });

    const failures = [...result.failures, ...late];
    // A mismatch is the cause of whatever else failed, so it is told first.
    failures.sort((a, b) => Number(b.type === 'mock') - Number(a.type === 'mock'));
    return failures.length === 0 ? result : { ...result, status: 'failed', failures };
  }

  private hints({ index, status, response }: StepResult): string[] {
    const { clock, lastWords } = this.sandbox.stage;
    const suggestsFreezing = status === 'failed' && !clock && mayHaveExpired(this.recording, index, response?.status);
    return [suggestsFreezing ? FREEZE_HINT : [], lastWords ?? []].flat();
  }

  private findingsOf(index: number): StepFindings {
    this.findings[index] ??= { calls: [], mismatches: [], changes: [] };
    return this.findings[index];
  }

  private recordedValues(): FreshValues {
    const { fresh, steps } = this.recording;
    const queues = [fresh, ...steps.map((step) => step.fresh)].map((values) => [...values]);
    return ({ step, source }, make) => {
      const queue = queues[step + 1] ?? [];
      const index = queue.findIndex((recorded) => recorded.source === source);
      return index === -1 ? make() : (queue.splice(index, 1)[0]?.value ?? null);
    };
  }

  private async judge(result: Readonly<StepResult>): Promise<Failure[]> {
    const { step, index, response } = result;
    const recorded = this.recording.steps[index]?.response;
    this.sandbox.credentials.addIssued(response);
    if (!response || !recorded) return this.note(result, [], true);

    // The learner does not wait: a call that then slips into another step is known to be a background one.
    const due = () => this.unmadeWrites(index).filter(({ mock }) => !mock.floating);
    if (!this.learner) await this.awaitWrites(due, result.failures.length === 0);
    const failures = this.note(result, due(), true);

    const actual = snapshot(response, this.sandbox.appHost);
    if (this.learner && failures.length === 0) this.learner.learn(recorded, comparable(recorded), comparable(actual));
    const changes = changesIn(recorded, actual, step.noise, this.player);
    this.findingsOf(index).changes = changes;
    // An assertion on the status has said that already.
    const isSaid =
      changes[0]?.category === 'STATUS_CODE_CHANGED' &&
      result.failures.some(({ type }) => type.startsWith('status_code'));
    return [...failures, ...changeFailures(step, isSaid ? [] : changes)];
  }

  private unmadeWrites(home: number): Entry[] {
    return this.player.unmade(home).filter((entry) => entry.mock.effect === 'write' && !this.reported.has(entry));
  }

  private async awaitWrites(unmade: () => Entry[], isHopeful: boolean): Promise<void> {
    const isOver = () => this.player.hasMismatch || unmade().length === 0;
    const limit = isHopeful && this.reported.size === 0 ? GRACE_MS : QUIET_MS.last;
    await waitUntil(isOver, limit, this.sandbox.context.signal);
  }

  /** Books the unmade writes on a step and, if it `isCurrent`, what the player has seen since the last time. */
  private note({ step, index }: Readonly<StepResult>, unmade: Entry[], isCurrent: boolean): Failure[] {
    const { calls, mismatches } = isCurrent ? this.player.takeFindings() : { calls: [], mismatches: [] };
    // What the learner does not need is dropped from the recording.
    for (const entry of this.learner ? [] : unmade) {
      this.reported.add(entry);
      const call = this.player.describe(entry);
      if (!mismatches.some(({ nearest }) => nearest === call.call))
        mismatches.push({ kind: 'unmade', ...call, nearest: '', difference: '' });
    }
    const own = this.findingsOf(index);
    Object.assign(own, { calls: own.calls.concat(calls), mismatches: own.mismatches.concat(mismatches) });
    return mismatchFailures(step, mismatches);
  }
}
