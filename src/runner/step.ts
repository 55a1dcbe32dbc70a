import { type Auth, isGenerator, type Step, type Suite } from '../suite/model.ts';
import { inside } from '../suite/source.ts';
import { sleep } from '../system/sleep.ts';
import { type Authorize, authorizerFor } from './auth/authorize.ts';
import { reasonToSkip } from './conditions.ts';
import type { RunContext, StepMoment } from './context.ts';
import { generate } from './extract.ts';
import { LostValue, toFailure } from './faults.ts';
import { type Browser, exchange } from './http/exchange.ts';
import { type HttpRequest, RequestError } from './http/message.ts';
import { type Judgement, judge } from './judge.ts';
import { buildRequest } from './request/build.ts';
import type { StepResult } from './results.ts';
import type { Scope } from './scope.ts';

/** One run of one suite, as its steps share it. */
export interface SuiteRun {
  suite: Suite;
  scope: Scope;
  browser: Browser;
  results: StepResult[];
  context: RunContext;
}

export async function runStep(
  step: Step,
  index: number,
  run: SuiteRun,
  suiteAuth: Auth | undefined,
): Promise<StepResult> {
  const { scope, context } = run;
  const result: StepResult = { step, index, status: 'passed', failures: [], durationMs: 0 };
  scope.step = index;

  const isWanted = guarded(result, () => decide(result, scope));
  if (isWanted && step.delay) await sleep(step.delay * 1000, context.signal);
  const start = performance.now();
  if (context.signal.aborted && isWanted) result.skipReason = 'the run was interrupted';
  const prepared = isWanted && !result.skipReason ? guarded(result, () => prepare(step, suiteAuth, run)) : undefined;
  const sent = prepared && (await perform(prepared, result, run));
  await setVariables(result, sent?.judgement, scope);
  for (const hook of context.hooks)
    if (sent) result.failures.push(...((await hook.after?.(sent.moment, result)) ?? []));

  if (result.failures.length > 0) result.status = 'failed';
  else if (result.skipReason !== undefined) result.status = 'skipped';
  result.durationMs = performance.now() - start;
  context.emit({ phase: 'step', suite: run.suite, result });
  return result;
}

/** Runs work that fills in placeholders, and books on the step what that throws. */
function guarded<T>(result: StepResult, work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    if (error instanceof LostValue) skipForWant(result, error);
    else result.failures.push(toFailure(error, 'template', result.step.at));
    return undefined;
  }
}

function skipForWant(result: StepResult, { message, wasSkipped }: LostValue): void {
  if (result.skipReason !== undefined) return;
  result.skipReason = message;
  if (wasSkipped) result.skippedBy = 'need';
}

/** Whether the step is to run. */
function decide(result: StepResult, scope: Scope): boolean {
  const skipReason = reasonToSkip(result.step, scope);
  if (skipReason !== undefined) Object.assign(result, { skipReason, skippedBy: 'author' });
  return skipReason === undefined;
}

interface Prepared {
  request: HttpRequest;
  authorize: Authorize | undefined;
}

function prepare(step: Step, suiteAuth: Auth | undefined, run: SuiteRun): Prepared {
  const request = buildRequest(step, run.context, run.scope);
  return { request, authorize: authorizerFor(step, suiteAuth, request, run) };
}

async function perform(prepared: Prepared, result: StepResult, run: SuiteRun) {
  const { suite, scope, browser, context } = run;
  const { step, index } = result;
  result.request = browser.cookies.addTo(prepared.request);
  for (const [name, value] of result.request.headers) context.secrets.learn(name, value);

  const moment: StepMoment = { suite, step, index, request: result.request, earlier: run.results, scope };
  for (const hook of context.hooks) {
    result.failures.push(...((await hook.before?.(moment)) ?? []));
    if (result.failures.length > 0) return undefined;
  }

  let judgement = await attempt(prepared, result, run);
  for (let sent = 1; step.retry && sent < step.retry.attempts && isWorthRetrying(judgement); sent++) {
    await sleep(step.retry.intervalMs, context.signal);
    if (context.signal.aborted) break;
    judgement = await attempt(prepared, result, run);
  }
  result.failures = judgement.failures;
  if (judgement.unchecked) skipForWant(result, judgement.unchecked);
  return { moment, judgement };
}

function isWorthRetrying({ failures }: Judgement): boolean {
  return failures.length > 0 && failures.every(({ blame }) => blame === 'app');
}

async function attempt(
  { request, authorize }: Prepared,
  result: StepResult,
  { scope, browser, context }: SuiteRun,
): Promise<Judgement> {
  const { step } = result;
  try {
    const { followRedirects, events, timeout: seconds = context.timeoutSeconds } = step;
    const onAuthorized = (sent: HttpRequest) => Object.assign(result, { request: sent });
    const options = { followRedirects, seconds, events, authorize, onAuthorized };
    result.response = await exchange(request, options, browser);
    result.response.appClockShift = context.appClockShift;
    result.connected = true;
    return await judge(step, result.request ?? request, result.response, scope);
  } catch (error) {
    if (!(error instanceof RequestError)) throw error;
    delete result.response;
    result.connected ||= error.connected;
    const failure = { type: 'request', blame: 'app', message: error.message, at: inside(step.at, 'url') } as const;
    return { failures: [failure], extracted: new Map() };
  }
}

/** A generator needs no response, so it runs whatever became of the request; later steps may need it to clean up. */
async function setVariables(result: StepResult, judgement: Judgement | undefined, scope: Scope): Promise<void> {
  const { step } = result;
  for (const [name, source] of Object.entries(step.extract)) {
    // A step that was left out on purpose has changed nothing, so an older value stays.
    if (result.skippedBy && !judgement) {
      if (!scope.knows(name)) scope.lose(name, `the skipped step "${step.name}"`, true);
      continue;
    }
    let value = judgement?.extracted.get(name);
    try {
      if (isGenerator(source)) value = await generate(name, source, scope);
    } catch (error) {
      if (error instanceof LostValue) skipForWant(result, error);
      else result.failures.push({ ...toFailure(error, 'extract', inside(step.at, 'extract', name)), key: name });
    }
    if (value === undefined)
      scope.lose(name, `"${step.name}"`, result.skippedBy !== undefined && result.failures.length === 0);
    else scope.set(name, value);
  }
}
