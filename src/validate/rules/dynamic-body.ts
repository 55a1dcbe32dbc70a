import { asText } from '../../json/text.ts';
import { isStatusAssertion } from '../../suite/assertion-types.ts';
import type { Step } from '../../suite/model.ts';
import { isBuiltIn } from '../../suite/template.ts';
import { describePerRun, perRunVariables } from '../per-run.ts';
import { atStep, type Rule } from '../subject.ts';
import { bodyUses } from '../uses.ts';

export const dynamicBody: Rule = (subject) => {
  const perRun = perRunVariables(subject);
  return subject.suite.steps.flatMap((step, index) => {
    const field = step.bodyFile
      ? 'body_file'
      : (['body', 'form', 'multipart'] as const).find((key) => step[key] !== undefined);
    if (!field || !['POST', 'PUT', 'PATCH'].includes(step.method) || step.idempotent || expectsRefusal(step)) return [];
    if (bodyUses(step).some(({ name }) => isBuiltIn(name) || perRun[index]?.has(name))) return [];
    const message =
      `the ${step.method} body is the same in every run, so a second run may collide with the first (R9). ` +
      `Put a per-run value in it, or mark the step "idempotent: true" if sending it twice is harmless. ` +
      describePerRun(perRun[index]);
    return atStep('dynamic-body', step, index, message, field);
  });
};

function expectsRefusal({ assert, response }: Step): boolean {
  const assertions = assert.filter(({ type }) => isStatusAssertion(type));
  if (assertions.length === 0) return String(response?.status).startsWith('4');
  return assertions.some(({ not, expected = '' }) => {
    const codes = asText(expected).match(/\w+/g) ?? [];
    return !not && codes.length > 0 && codes.every((code) => code.startsWith('4'));
  });
}
