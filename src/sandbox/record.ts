import { canonicalJson } from '../json/compare.ts';
import { stringifyJson } from '../json/text.ts';
import { isObject } from '../json/value.ts';
import type { SandboxStep } from '../report/sandbox.ts';
import type { StepHook } from '../runner/context.ts';
import type { SuiteResult } from '../runner/results.ts';
import type { FreshValues } from '../runner/scope.ts';
import { runSuite } from '../runner/suite.ts';
import { structureHash, suiteDocument } from '../suite/document.ts';
import { type Suite, suiteId } from '../suite/model.ts';
import { lateStartHint } from './app/late-start.ts';
import { machineZone } from './noise/clock/calendar.ts';
import { protocolNamed } from './protocols/index.ts';
import { recording } from './proxy/record.ts';
import { waitUntil } from './recording/activity.ts';
import {
  type FreshValue,
  isSession,
  type Mock,
  RECORDING_FORMAT_VERSION,
  type RecordedStep,
  type Recording,
  withoutSessions,
} from './recording/model.ts';
import { Recorder, type Span } from './recording/recorder.ts';
import { snapshot } from './responses.ts';
import type { Sandbox } from './sandbox.ts';
import { WAIT_MS } from './thresholds.ts';

/** A suite's run against the real dependencies: the first gate. */
export interface Take {
  result: SuiteResult;
  steps: SandboxStep[];
  /** Only of a suite that passed. Credentials are still in it. */
  draft?: Recording;
  endedAt: number;
}

/** One app's life while recording. */
export class RecordingApp {
  private readonly recorder: Recorder;
  private readonly startedAt = new Date().toISOString();
  /** The latest of each call that earlier suites made: this app may have cached it, where a fresh one would ask. */
  private readonly earlier = new Map<string, Mock>();
  private readonly sessionsOfStart = new Set<string>();
  private readyAt = 0;
  private suitesRun = 0;

  constructor(
    private readonly sandbox: Sandbox,
    private readonly purpose: 'record' | 'watch' = 'record',
  ) {
    this.recorder = new Recorder(sandbox.credentials.add);
  }

  async start(): Promise<void> {
    const { recorder, sandbox } = this;
    const problem = (service: string, message: string) =>
      recorder.problem(`the connection to ${service} could not be recorded: ${message}`);
    await sandbox.stage
      .start({ purpose: this.purpose, serving: (settings) => recording(recorder, settings), problem })
      .catch((error) => {
        error.message = [error.message, ...new Set(recorder.start.problems)].join('\n');
        throw error;
      });
    await recorder.settle(WAIT_MS.recording.start, sandbox.context.signal);
    for (const mock of recorder.start.calls.filter(isSession)) this.sessionsOfStart.add(keyOf(mock));
    this.readyAt = performance.now();
  }

  get startCalls(): Mock[] {
    return this.recorder.start.calls;
  }

  /** How long it has run since it was ready. */
  get lifeMs(): number {
    return performance.now() - this.readyAt;
  }

  /** Takes down the calls that come from now on, while the app gets no request. */
  idleSpan(): Span {
    return this.recorder.nextSpan();
  }

  /** Leaves the app alone for a moment. Resolves to whether it called out by itself, or is waiting for a job. */
  async showsBackgroundWork(milliseconds: number): Promise<boolean> {
    const span = this.idleSpan();
    const isWaiting = [...this.startCalls, ...this.earlier.values()].some(
      ({ response }) => isObject(response) && response.waits === true,
    );
    return (
      isWaiting || waitUntil(() => withoutSessions(span.calls).length > 0, milliseconds, this.sandbox.context.signal)
    );
  }

  async take(suite: Suite): Promise<Take> {
    const { recorder } = this;
    const { context, stage } = this.sandbox;
    const fresh = new Map<number, FreshValue[]>();
    const freshValues: FreshValues = ({ step, source }, make) => {
      const value = make();
      fresh.set(step, [...(fresh.get(step) ?? []), { source, value }]);
      return value;
    };
    const spans: { span: Span; at: string; answeredAt?: string }[] = [];
    const hook: StepHook = {
      before: async ({ index }) => {
        spans[index] = { span: recorder.nextSpan(), at: new Date().toISOString() };
        return [];
      },
      after: async ({ step, index }, { response }) => {
        const seen = spans[index];
        if (seen) seen.answeredAt = new Date().toISOString();
        this.sandbox.credentials.addIssued(response);
        await recorder.settle(
          index === suite.steps.length - 1 ? WAIT_MS.recording.suite : WAIT_MS.recording.step,
          context.signal,
        );
        const problems = new Set([...recorder.start.problems, ...(seen?.span.problems ?? [])]);
        return [...problems].map((message) => ({ type: 'mock', blame: 'app', message, at: step.at }));
      },
    };
    const result = await runSuite(suite, { ...context, freshValues, hooks: [hook, ...context.hooks] });
    await stage.noticeCrash();

    const calls = result.steps.map(({ index }) => spans[index]?.span.calls ?? []);
    const lateStart = this.suitesRun++ === 0 && result.verdict !== 'passed' && this.lateStart(result, calls.flat());
    const steps = calls.map((own, index) => ({
      calls: withoutSessions(own).map(({ protocol, service, request }) => ({
        protocol,
        service,
        call: protocolNamed(protocol).describe(request),
        outcome: 'recorded' as const,
      })),
      ...(result.steps[index]?.status === 'failed' && {
        advice: [
          stage.lastWords ?? 'The suite must pass against the real dependencies before it can be recorded.',
          lateStart,
        ]
          .filter(Boolean)
          .join('\n'),
      }),
    }));
    this.remember(calls.flat().filter(isSession));
    const shared = [...this.earlier.values()];
    this.remember(calls.flat());
    const endedAt = Date.now();
    if (result.verdict !== 'passed') return { result, steps, endedAt };

    const recorded = result.steps.flatMap(({ step, index, response }): RecordedStep | [] => {
      const seen = spans[index];
      if (!seen || !response) return [];
      return {
        name: step.name,
        at: seen.at,
        fresh: fresh.get(index) ?? [],
        calls: withoutSessions(seen.span.calls),
        response: { ...snapshot(response, this.sandbox.appHost), at: seen.answeredAt ?? seen.at },
      };
    });
    const head = { format_version: RECORDING_FORMAT_VERSION, suite: suite.name, suite_id: suiteId(suite) };
    const identity = { structure_hash: structureHash(suiteDocument(suite)), recorded_at: this.startedAt };
    const zone = machineZone();
    // Each connection repeats the calls that set it up, and one of each answers them all.
    const sessions = new Set<string>();
    const start = this.startCalls.filter((mock) => !isSession(mock) || sessions.size < sessions.add(keyOf(mock)).size);
    return {
      result,
      steps,
      endedAt,
      draft: {
        ...head,
        ...identity,
        ...(zone !== 'UTC' && { time_zone: zone }),
        fresh: fresh.get(-1) ?? [],
        start,
        steps: recorded,
        shared,
      },
    };
  }

  private lateStart({ steps }: SuiteResult, calls: Mock[]): string | undefined {
    return lateStartHint({
      hasReadyPath: this.sandbox.stage.hasReadyPath,
      firstStatus: steps[0]?.response?.status,
      lateCalls: calls.map(({ protocol, request }) => ({ protocol, call: protocolNamed(protocol).describe(request) })),
      answers: stringifyJson(calls.map(({ response }) => response)),
    });
  }

  private remember(mocks: Mock[]): void {
    for (const { floating: _floating, pace: _pace, ...mock } of mocks) {
      const key = keyOf(mock);
      if (!isSession(mock) || !(this.earlier.has(key) || this.sessionsOfStart.has(key))) this.earlier.set(key, mock);
    }
  }
}

function keyOf({ protocol, request }: Mock): string {
  return protocol + canonicalJson(request);
}
