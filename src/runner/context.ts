import type { Json } from '../json/value.ts';
import type { Step, Suite } from '../suite/model.ts';
import type { Secrets } from '../system/secrets.ts';
import type { Tokens } from './auth/tokens.ts';
import type { Cookies } from './http/cookies.ts';
import type { HttpRequest } from './http/message.ts';
import type { Transport } from './http/transport.ts';
import type { Target } from './request/build.ts';
import type { Failure, RunEvent, StepResult } from './results.ts';
import type { FreshValues, Scope } from './scope.ts';

/** A step that is about to be sent, or has just been. */
export interface StepMoment {
  suite: Suite;
  step: Step;
  index: number;
  request: HttpRequest;
  /** The steps before it, in this run of the suite. */
  earlier: readonly StepResult[];
  /** The variables; after the step, with its extracts. */
  scope: Scope;
}

/** What webhooks, validation and the sandbox plug in. A hook can add failures, and never take one away. */
export interface StepHook {
  /** A failure here stops the request from being sent. */
  before?(moment: StepMoment): Promise<Failure[]>;
  after?(moment: StepMoment, result: Readonly<StepResult>): Promise<Failure[]>;
}

export interface Inherited {
  variables: ReadonlyMap<string, Json>;
  cookies: Cookies;
}

/** Everything that the runner needs from outside. */
export interface RunContext extends Target {
  /** From flags and the environment; they win over a suite's own `variables`. */
  variables: ReadonlyMap<string, Json>;
  /** What the config file's setup has left for every suite. */
  inherited?: Inherited | undefined;
  secrets: Secrets;
  tokens: Tokens;
  /** Stands between a step and an OAuth 2 issuer other than the app, so that the sandbox can record the token. */
  foreignToken?(step: number, fetch: () => Promise<string>): Promise<string>;
  transport: Transport;
  timeoutSeconds: number;
  waitForTurn: (() => Promise<void>) | undefined;
  hooks: readonly StepHook[];
  freshValues?: FreshValues;
  /** How far the app's clock is ahead of ours, in milliseconds. Cookies expire, and functions tell the time, by the app's. */
  appClockShift?(): number;
  signal: AbortSignal;
  emit(event: RunEvent): void;
}
