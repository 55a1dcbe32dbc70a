import type { Problem } from '../suite/source.ts';
import { assertionRequired } from './rules/assertion-required.ts';
import { contradictsResponse } from './rules/contradicts-response.ts';
import { dynamicBody } from './rules/dynamic-body.ts';
import { generators } from './rules/generators.ts';
import { responseRequired } from './rules/response-required.ts';
import { structure } from './rules/structure.ts';
import { undefinedVariables } from './rules/undefined-variable.ts';
import type { Rule, Subject } from './subject.ts';

const RULES: Rule[] = [
  structure,
  generators,
  undefinedVariables,
  responseRequired,
  dynamicBody,
  assertionRequired,
  contradictsResponse,
];

/** Every violation that shows without a request, in the order of the steps. */
export async function checkStatically(subject: Subject, { willFill }: { willFill: boolean }): Promise<Problem[]> {
  const problems: Problem[][] = [];
  for (const rule of RULES) if (!willFill || rule !== responseRequired) problems.push(await rule(subject));
  return problems.flat().sort((a, b) => (a.stepIndex ?? -1) - (b.stepIndex ?? -1));
}
