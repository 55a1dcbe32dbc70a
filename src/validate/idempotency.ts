import type { SuiteResult } from '../runner/results.ts';
import type { Problem } from '../suite/source.ts';
import type { Secrets } from '../system/secrets.ts';
import { clip } from '../system/words.ts';
import { describePerRun } from './per-run.ts';

/** Each failed step of run 1 or 2, with what the app said: the output must be enough to mend the file. */
export function failuresOfRun(
  run: 1 | 2,
  { steps }: SuiteResult,
  perRun: ReadonlySet<string>[],
  secrets: Secrets,
): Problem[] {
  const show = (text: string) => clip(secrets.mask(text), 500).trim();
  return steps.flatMap(({ step, index, failures, request, response }) => {
    const [first] = failures;
    if (first === undefined) return [];
    const lines = [`run ${run} of 2 failed: ${failures.map(({ message }) => message).join('; ')}.`];
    for (const { expected, actual, message } of failures) {
      if (expected && actual && !(message.includes(expected) && message.includes(actual))) {
        lines.push(`Expected: ${show(expected)}`, `Actual: ${show(actual)}`);
      }
    }
    if (request && response) {
      lines.push(
        `${request.method} ${request.url} answered ${response.status} ${response.isBinary ? '' : show(response.text)}`,
      );
    }
    const isBuggy = failures.some(({ blame }) => blame === 'suite');
    if (isBuggy) lines.push('Mend the suite; the app is not at fault.');
    else if (run === 1)
      lines.push('Mend the step or the app. If an earlier run left data in the way, send a per-run value.');
    else {
      const mark = step.idempotent ? ' The step is not idempotent, as it is marked.' : '';
      lines.push(
        `Run 1 passed, so the suite trips over what that run left behind.${mark} Send a per-run value, ` +
          `assert only on this run's own data, or delete what the suite creates. ${describePerRun(perRun[index])}`,
      );
    }
    const rule = isBuggy ? 'structure' : 'idempotency';
    return { rule, message: lines.join('\n'), at: first.at, stepIndex: index, stepName: step.name };
  });
}
