import type { SandboxStep } from '../report/sandbox.ts';
import type { StepHook } from '../runner/context.ts';
import type { Failure, StepResult, SuiteResult } from '../runner/results.ts';
import type { FreshValues } from '../runner/scope.ts';
import { runSuite, verdictOf } from '../runner/suite.ts';
import type { Suite } from '../suite/model.ts';
import { CannotRun } from '../system/errors.ts';
import { FREEZE_HINT, mayHaveExpired } from './clock/expiry.ts';
import { changeFailures, mismatchFailures, rated, type StepFindings } from './findings.ts';
import { Learner } from './matching/learner.ts';
import type { Player } from './matching/player.ts';
import { type Entry, START } from './matching/shelf.ts';
import { replaying } from './proxy/replay.ts';
import { waitUntil } from './recording/activity.ts';
import type { Recording } from './recording/model.ts';
import { changesIn, comparable, snapshot } from './responses.ts';
import type { Sandbox } from './sandbox.ts';
import type { Act } from './stage.ts';

/** How long a recorded write may still come after its step's response. Only a run that will fail waits this long. */
const GRACE_MS = 2000;
/** How long the app must be silent after a suite, and after the app's last one, for a late call to be seen. */
const QUIET_MS = { suite: 5, last: 100, learning: 300 };

export interface Replayed {
  result: SuiteResult;
  steps: SandboxStep[];
}

export async function startReplay({ stage, context }: Sandbox, player: Player, frozen?: Act['frozen']): Promise<void> {
  const problem = player.problem.bind(player);
  await stage
    .start({
      purpose: player instanceof Learner ? 'verify' : 'replay',
      serving: (settings) => replaying(player, settings),
      problem,
      frozen,
    })
    .catch((error) => {
      const lines = player
        .takeFindings()
        .mismatches.slice(0, 5)
        .map(({ kind, service, call, difference }) =>
          [
            kind === 'miss'
              ? `While it started, this call to ${service} had no mock: ${call}`
              : `The connection to ${service} failed: ${call}`,
            difference,
          ]
            .filter(Boolean)
            .join('\n'),
        );
      throw error instanceof CannotRun
        ? new CannotRun(context.secrets.mask([error.message, ...lines].join('\n')))
        : error;
    });
}

/** One run of one suite on an app whose calls `player` answers. */
export class SuiteReplay {
  private readonly findings: StepFindings[];
  private readonly learner: Learner | undefined;

  constructor(
    private readonly suite: Suite,
    private readonly recording: Recording,
    private readonly player: Player,
    private readonly sandbox: Sandbox,
  ) {
    this.findings = suite.steps.map(() => ({ calls: [], mismatches: [], changes: [] }));
    this.learner = player instanceof Learner ? player : undefined;
  }

  async run({ isLast }: { isLast: boolean }): Promise<Replayed> {
    const { suite, recording, player } = this;
    const { context, stage } = this.sandbox;
    const isFirst = player.step === START;
    // What the app did while it started belongs to no step, but a miss there must fail one.
    const atStart = isFirst ? player.takeFindings().mismatches : [];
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

    const steps = ran.steps.map((result) => {
      const { index } = result;
      const own = [...(index === 0 && isFirst ? [START] : []), ...(result.response ? [index] : [])];
      const unmade = own.flatMap((home) => this.unmadeWrites(home));
      const late = [
        ...this.note(result, unmade, index === player.step),
        ...mismatchFailures(result.step, index === 0 ? atStart : []),
      ];
      if (index === 0) this.findings[0]?.mismatches.push(...atStart);
      if (result.response)
        this.findings[index]?.calls.push(
          ...player.unmade(index).map((entry) => ({ ...player.describe(entry), outcome: 'not made' as const })),
        );
      const failures = [...result.failures, ...late];
      // A mismatch is the cause of whatever else failed, so it is told first.
      failures.sort((a, b) => Number(b.type === 'mock') - Number(a.type === 'mock'));
      return failures.length === 0 ? result : { ...result, status: 'failed' as const, failures };
    });
    const hints = ({ index, status, response }: StepResult) => {
      const suggestsFreezing =
        status === 'failed' && !stage.clock && mayHaveExpired(recording, index, response?.status);
      return [suggestsFreezing ? FREEZE_HINT : [], stage.lastWords ?? []].flat();
    };
    return {
      result: { ...ran, steps, verdict: verdictOf(steps) },
      steps: steps.map((result) =>
        rated(result, this.findings[result.index] ?? { calls: [], mismatches: [], changes: [] }, hints(result)),
      ),
    };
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
    if (this.learner && failures.length === 0)
      Object.assign(recorded, this.learner.learn(comparable(recorded), comparable(actual)));
    const changes = changesIn(recorded, actual, step.noise, this.player.renewals);
    this.findings[index]?.changes.push(...changes);
    // An assertion on the status has said that already.
    const isSaid =
      changes[0]?.category === 'STATUS_CODE_CHANGED' &&
      result.failures.some(({ type }) => type.startsWith('status_code'));
    return [...failures, ...changeFailures(step, isSaid ? [] : changes)];
  }

  private readonly reported = new Set<Entry>();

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
    const own = this.findings[index];
    if (own) Object.assign(own, { calls: own.calls.concat(calls), mismatches: own.mismatches.concat(mismatches) });
    return mismatchFailures(step, mismatches);
  }
}
