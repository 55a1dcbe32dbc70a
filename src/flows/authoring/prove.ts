import { capture, type Miss, scoreStep } from '../../authoring/prove/score.ts';
import { Reach } from '../../runner/reach.ts';
import { locate } from '../../suite/locate.ts';
import type { Suite } from '../../suite/model.ts';
import { CannotRun, Unreachable } from '../../system/errors.ts';
import { sleep } from '../../system/sleep.ts';
import { type OpenContext, openContext } from '../context.ts';
import type { RunOptions } from '../options.ts';
import { openOrigin } from '../origin.ts';
import type { Session } from '../session.ts';

export interface Missed extends Miss {
  suite_name: string;
  step_name: string;
  step_index: number;
  file: string;
  line: number | null;
}

export interface Proof {
  ok: boolean;
  caught: number;
  total: number;
  /** In percent, of the suites that were scored. */
  score: number;
  min_score: number;
  /** `error` says why a suite has no score. */
  suites: { suite_name: string; caught: number; total: number; error: string | null }[];
  missed: Missed[];
}

export async function proveSuites(
  paths: readonly string[],
  options: RunOptions & { minScore?: number },
  session: Session,
): Promise<Proof> {
  const context = await openContext(options, session);
  try {
    const origin = await openOrigin('either', paths, options, session);
    await origin.close();
    const [suites, missed]: [Proof['suites'], Missed[]] = [[], []];
    for (const [suite, ...runs] of await runTwice(origin.suites, context, session)) {
      const suite_name = session.secrets.mask(suite.name);
      const failed = runs.flatMap(({ result }) => result.steps).find(({ status }) => status !== 'passed');
      const error = failed
        ? session.secrets.mask(
            `it fails unaltered, at "${failed.step.name}": ${failed.failures[0]?.message ?? failed.skipReason}`,
          )
        : null;
      const own = { suite_name, caught: 0, total: 0, error };
      suites.push(own);
      for (const [step_index, step] of failed ? [] : suite.steps.entries()) {
        const [first, second] = runs.map(({ steps }) => steps[step_index]);
        if (!first || !second) continue;
        const score = await scoreStep(step, [first, second], session.secrets, new URL(context.appUrl).host);
        const [step_name, { file, line }] = [session.secrets.mask(step.name), await locate(step.at)];
        if (score.isPartial)
          session.warn(`${suite_name} › ${step_name}: the answer is long, and only its first fields were altered.`);
        missed.push(...score.missed.map((miss) => ({ suite_name, step_name, step_index, file, line, ...miss })));
        own.caught += score.caught;
        own.total += score.caught + score.missed.length;
      }
    }
    const caught = suites.reduce((sum, suite) => sum + suite.caught, 0);
    const [total, { minScore: min_score = 0 }] = [caught + missed.length, options];
    const ok = suites.every(({ error }) => error === null) && 100 * caught >= min_score * total;
    return { ok, caught, total, score: Math.floor((1000 * caught) / (total || 1)) / 10, min_score, suites, missed };
  } finally {
    context.close();
  }
}

async function runTwice(suites: readonly Suite[], context: OpenContext, { signal }: Session) {
  const reach = new Reach();
  const run = async (suite: Suite) => {
    const captured = await capture(suite, context);
    if (signal.aborted) throw new CannotRun(String(signal.reason));
    reach.see(captured.result);
    return captured;
  };
  const firsts = [];
  for (const suite of suites) firsts.push(await run(suite));
  const problem = reach.problem(context.appUrl);
  if (problem !== undefined) throw new Unreachable(problem);
  // So that whatever counts seconds shows that it varies.
  await sleep(1001 - (Date.now() % 1000), signal);
  const both = [];
  for (const first of firsts)
    both.push([
      first.result.suite,
      first,
      first.result.verdict === 'passed' ? await run(first.result.suite) : first,
    ] as const);
  return both;
}
