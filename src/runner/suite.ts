import { isGenerator, type Suite } from '../suite/model.ts';
import type { RunContext } from './context.ts';
import { generate } from './extract.ts';
import { LostValue, toFailure } from './faults.ts';
import { Cookies } from './http/cookies.ts';
import { maskIssued } from './issued.ts';
import { renderValue } from './render.ts';
import type { Failure, StepResult, SuiteResult, Verdict } from './results.ts';
import { Scope } from './scope.ts';
import { runStep, type SuiteRun } from './step.ts';

/** Runs a suite once, with fresh variables and an empty cookie jar. After a failure the rest still runs. */
export async function runSuite(suite: Suite, context: RunContext): Promise<SuiteResult> {
  const start = performance.now();
  const { transport, secrets, headers, waitForTurn } = context;
  const scope = new Scope(context.variables, context.freshValues);
  const browser = { transport, secrets, headers, waitForTurn, cookies: new Cookies(context.appClockShift) };
  const run: SuiteRun = { suite, scope, browser, results: [], context };

  const failures = await setSuiteVariables(suite, scope);
  for (const [index, step] of suite.steps.entries()) {
    if (failures.length === 0) {
      run.results.push(await runStep(step, index, run));
      continue;
    }
    // Nothing is sent for a suite whose variables are broken; its first step carries the reason.
    const result: StepResult =
      index === 0
        ? { step, index, status: 'failed', failures, durationMs: 0 }
        : {
            step,
            index,
            status: 'skipped',
            failures: [],
            skipReason: "the suite's variables are broken",
            durationMs: 0,
          };
    run.results.push(result);
    context.emit({ phase: 'step', suite, result });
  }
  // No answer is shown before its suite has ended, so the steps need not wait for this.
  for (const { response } of run.results) if (response) maskIssued(response, secrets);
  return {
    suite,
    verdict: verdictOf(run.results),
    steps: run.results,
    durationMs: performance.now() - start,
    attempts: 1,
  };
}

async function setSuiteVariables(suite: Suite, scope: Scope): Promise<Failure[]> {
  const failures: Failure[] = [];
  for (const { name, value, at } of suite.variables) {
    if (scope.has(name)) continue;
    try {
      scope.set(name, isGenerator(value) ? await generate(name, value, scope) : renderValue(value, scope));
    } catch (error) {
      scope.lose(name, 'the suite');
      if (!(error instanceof LostValue)) failures.push({ ...toFailure(error, 'template', at), key: name });
    }
  }
  return failures;
}

/** Only a suite whose every step ran and passed is green. */
export function verdictOf(steps: readonly StepResult[]): Verdict {
  if (steps.some(({ failures }) => failures.some(({ blame }) => blame === 'suite'))) return 'buggy';
  return steps.length > 0 && steps.every(({ status }) => status === 'passed') ? 'passed' : 'failed';
}
