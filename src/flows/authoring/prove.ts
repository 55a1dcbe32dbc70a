import type { Pair } from '../../authoring/prove/fields.ts';
import { type CapturedRun, capture, type Miss, scoreStep } from '../../authoring/prove/score.ts';
import { Reach } from '../../runner/reach.ts';
import { locate } from '../../suite/locate.ts';
import type { Suite } from '../../suite/model.ts';
import { authoredSuite } from '../../suite/rows.ts';
import { CannotRun, Unreachable } from '../../system/errors.ts';
import { groupBy } from '../../system/lists.ts';
import { untilNextSecond } from '../../validate/live.ts';
import { type OpenContext, openContext } from '../context.ts';
import type { RunOptions } from '../options.ts';
import { openOrigin } from '../origin.ts';
import type { Session } from '../session.ts';
import { loadSetup, requireSetup } from '../setup.ts';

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
    await requireSetup(await loadSetup(options, session), context, session);
    const suites: Proof['suites'] = [];
    const missed: Missed[] = [];
    const all = await runTwice(origin.suites, context, session);
    const bySuite = groupBy(all, ([first]) => authoredSuite(first.result.suite));
    for (const runs of all) {
      const ofOtherRows =
        bySuite.get(authoredSuite(runs[0].result.suite))?.flatMap((row) => (row === runs ? [] : row[1])) ?? [];
      const { missed: own, ...score } = await scoreSuite(runs, ofOtherRows, new URL(context.appUrl).host, session);
      suites.push(score);
      for (const miss of own) missed.push(miss);
    }
    const caught = suites.reduce((sum, suite) => sum + suite.caught, 0);
    const total = caught + missed.length;
    const { minScore: min_score = 0 } = options;
    const ok = suites.every(({ error }) => error === null) && 100 * caught >= min_score * total;
    return { ok, caught, total, score: Math.floor((1000 * caught) / (total || 1)) / 10, min_score, suites, missed };
  } finally {
    context.close();
  }
}

async function scoreSuite(runs: Pair<CapturedRun>, ofOtherRows: CapturedRun[], appHost: string, session: Session) {
  const { secrets } = session;
  const { suite } = runs[0].result;
  const suite_name = secrets.mask(suite.name);
  const missed: Missed[] = [];
  const failed = runs
    .flatMap(({ result }) => result.steps)
    .find(({ status, skippedBy }) => status === 'failed' || (status === 'skipped' && !skippedBy));
  if (failed) {
    const reason = failed.failures[0]?.message ?? failed.skipReason;
    const error = secrets.mask(`it fails unaltered, at "${failed.step.name}": ${reason}`);
    return { suite_name, caught: 0, total: 0, error, missed };
  }
  let caught = 0;
  for (const [step_index, step] of suite.steps.entries()) {
    const [first, second] = runs.map(({ steps }) => steps[step_index]);
    if (!first || !second) {
      session.warn(`${suite_name} › ${secrets.mask(step.name)} was skipped, and has no part in the score.`);
      continue;
    }
    const others = ofOtherRows.flatMap(({ steps }) => steps[step_index] ?? []);
    const score = await scoreStep(step, [first, second], others, secrets, appHost);
    const step_name = secrets.mask(step.name);
    const { file, line } = await locate(step.at);
    if (score.isPartial)
      session.warn(`${suite_name} › ${step_name}: the answer is long, and only its first fields were altered.`);
    missed.push(...score.missed.map((miss) => ({ suite_name, step_name, step_index, file, line, ...miss })));
    caught += score.caught;
  }
  return { suite_name, caught, total: caught + missed.length, error: null, missed };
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
  await untilNextSecond(signal);
  const both: Pair<CapturedRun>[] = [];
  for (const first of firsts)
    both.push([first, first.result.verdict === 'passed' ? await run(first.result.suite) : first]);
  return both;
}
