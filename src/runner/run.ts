import type { Suite } from '../suite/model.ts';
import type { RunContext } from './context.ts';
import { isGreen, type SuiteResult } from './results.ts';

export interface Plan {
  /** Suites side by side. */
  jobs: number;
  /** Start no more suites after one has failed. */
  bail: boolean;
  /** How often a failed suite is run again. */
  flakyRuns: number;
  runOnce(suite: Suite): Promise<SuiteResult>;
  /** Results are handed over one by one and not kept, so that a long run does not hold every response. */
  collect(result: SuiteResult, position: number): Promise<void>;
}

export async function runSuites(suites: readonly Suite[], plan: Plan, context: Pick<RunContext, 'emit' | 'signal'>) {
  const queue = suites.entries();
  let stopped = false;

  const runWithRepeats = async (suite: Suite): Promise<SuiteResult> => {
    context.emit({ phase: 'suite_start', suite, attempt: 1 });
    const first = await plan.runOnce(suite);
    let last = first;
    for (
      let attempt = 2;
      last.verdict === 'failed' && attempt <= plan.flakyRuns + 1 && !context.signal.aborted;
      attempt++
    ) {
      context.emit({ phase: 'suite_start', suite, attempt });
      last = { ...(await plan.runOnce(suite)), attempts: attempt };
      if (last.verdict === 'passed') return { ...last, verdict: 'flaky', firstAttempt: first };
    }
    return last;
  };

  const work = async (): Promise<void> => {
    for (const [position, suite] of queue) {
      if (stopped || context.signal.aborted) return;
      const result = await runWithRepeats(suite);
      if (plan.bail && !isGreen(result.verdict)) stopped = true;
      context.emit({ phase: 'suite_done', result });
      await plan.collect(result, position);
    }
  };
  try {
    await Promise.all(Array.from({ length: Math.min(plan.jobs, suites.length) }, work));
  } finally {
    stopped = true;
  }
}
