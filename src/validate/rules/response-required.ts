import type { Conditions } from '../../suite/model.ts';
import { atStep, type Rule } from '../subject.ts';

const MESSAGE =
  'the step has no "response" (R10). ' +
  'Add a sample of the answer, such as response: {status: 200, headers: {}, body: \'{"id":7}\'}, ' +
  'or pass --fill-responses with --base-url to take it from the app.';

export const responseRequired: Rule = ({ suite }) =>
  suite.steps.flatMap((step, index) =>
    step.response || mayNotRun(suite) || mayNotRun(step) ? [] : atStep('response-required', step, index, MESSAGE),
  );

/** There may be no answer to take a sample from. */
function mayNotRun({ skip, when }: Conditions): boolean {
  return skip !== undefined || when !== undefined;
}
