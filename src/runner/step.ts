import { isGenerator, type Step, type Suite } from '../suite/model.ts';
import { inside } from '../suite/source.ts';
import { sleep } from '../system/sleep.ts';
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

export async function runStep(step: Step, index: number, run: SuiteRun): Promise<StepResult> {
  const { scope, context } = run;
  const start = performance.now();
  const result: StepResult = { step, index, status: 'passed', failures: [], durationMs: 0 };
  scope.step = index;

  const request = prepare(result, run);
  const sent = request && (await perform(request, result, run));
  await setVariables(result, sent?.judgement, scope);
  for (const hook of context.hooks)
    if (sent) result.failures.push(...((await hook.after?.(sent.moment, result)) ?? []));

  if (result.failures.length > 0) result.status = 'failed';
  else if (result.skipReason !== undefined) result.status = 'skipped';
  result.durationMs = performance.now() - start;
  context.emit({ phase: 'step', suite: run.suite, result });
  return result;
}

function prepare(result: StepResult, { scope, context }: SuiteRun): HttpRequest | undefined {
  if (context.signal.aborted) {
    result.skipReason = 'the run was interrupted';
    return undefined;
  }
  try {
    return buildRequest(result.step, context, scope);
  } catch (error) {
    if (error instanceof LostValue) result.skipReason = error.message;
    else result.failures.push(toFailure(error, 'template', result.step.at));
    return undefined;
  }
}

async function perform(request: HttpRequest, result: StepResult, run: SuiteRun) {
  const { suite, scope, browser, context } = run;
  const { step, index } = result;
  result.request = browser.cookies.addTo(request);
  for (const [name, value] of result.request.headers) context.secrets.learn(name, value);

  const moment: StepMoment = { suite, step, index, request: result.request, earlier: run.results, scope };
  for (const hook of context.hooks) {
    result.failures.push(...((await hook.before?.(moment)) ?? []));
    if (result.failures.length > 0) return undefined;
  }

  let judgement = await attempt(request, result, run);
  for (let sent = 1; step.retry && sent < step.retry.attempts && isWorthRetrying(judgement); sent++) {
    await sleep(step.retry.intervalMs, context.signal);
    if (context.signal.aborted) break;
    judgement = await attempt(request, result, run);
  }
  result.failures = judgement.failures;
  if (judgement.unchecked !== undefined) result.skipReason = judgement.unchecked;
  return { moment, judgement };
}

function isWorthRetrying({ failures }: Judgement): boolean {
  return failures.length > 0 && failures.every(({ blame }) => blame === 'app');
}

async function attempt(
  request: HttpRequest,
  result: StepResult,
  { scope, browser, context }: SuiteRun,
): Promise<Judgement> {
  const { step } = result;
  try {
    const options = { followRedirects: step.followRedirects, seconds: step.timeout ?? context.timeoutSeconds };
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
    let value = judgement?.extracted.get(name);
    try {
      if (isGenerator(source)) value = await generate(name, source, scope);
    } catch (error) {
      if (error instanceof LostValue) result.skipReason ??= error.message;
      else result.failures.push({ ...toFailure(error, 'extract', inside(step.at, 'extract', name)), key: name });
    }
    if (value === undefined) scope.lose(name, `"${step.name}"`);
    else scope.set(name, value);
  }
}
