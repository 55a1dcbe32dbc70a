import type { RunContext } from '../runner/context.ts';
import { Reach } from '../runner/reach.ts';
import type { Suite } from '../suite/model.ts';
import type { Problem } from '../suite/source.ts';
import { CannotRun, Unreachable } from '../system/errors.ts';
import { sleep } from '../system/sleep.ts';
import { checkCoupling } from './get-coupling.ts';
import { failuresOfRun } from './idempotency.ts';
import { observeRun } from './observe.ts';
import { perRunVariables } from './per-run.ts';
import { toSample } from './sample.ts';

/** Runs the suite twice. The suite that comes back has a sample, from run 1, for each step that had none. */
export async function checkLive(
  authored: Suite,
  context: RunContext & { appUrl: string },
): Promise<{ suite: Suite; problems: Problem[] }> {
  const { secrets, signal } = context;
  const perRun = perRunVariables({ suite: authored, given: new Set(context.variables.keys()) });
  const run = async (suite: Suite, attempt: number) => {
    context.emit({ phase: 'suite_start', suite, attempt });
    const observed = await observeRun(suite, context);
    if (signal.aborted) throw new CannotRun(String(signal.reason));
    // An app that is gone says nothing about the suite, whichever step it left at.
    const reach = new Reach();
    reach.see({
      ...observed.result,
      steps: observed.result.steps.filter(({ connected }) => connected !== undefined).slice(-1),
    });
    const problem = reach.problem(context.appUrl);
    if (problem !== undefined) throw new Unreachable(problem);
    return observed;
  };

  const first = await run(authored, 1);
  if (first.result.verdict !== 'passed')
    return { suite: authored, problems: failuresOfRun(1, first.result, perRun, secrets) };
  const steps = first.result.steps.map(({ step, response }) =>
    step.response || !response ? step : { ...step, response: toSample(step, response, secrets) },
  );
  const suite = { ...authored, steps };

  // $timestamp counts seconds, and run 2 must get a fresh one.
  if ([...first.generated.values()].includes('$timestamp')) await untilNextSecond(signal);
  const second = await run(suite, 2);
  if (second.result.verdict !== 'passed') return { suite, problems: failuresOfRun(2, second.result, perRun, secrets) };
  return { suite, problems: checkCoupling(first, second, perRun) };
}

export function untilNextSecond(signal: AbortSignal) {
  return sleep(1001 - (Date.now() % 1000), signal);
}
