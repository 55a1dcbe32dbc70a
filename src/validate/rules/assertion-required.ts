import { atStep, type Rule } from '../subject.ts';

export const assertionRequired: Rule = ({ suite }) =>
  suite.steps.flatMap((step, index) => {
    if (step.assert.length > 0) return [];
    const status = step.response?.status ?? 200;
    const message = `the step asserts nothing. Add at least assert: [{type: status_code, expected: ${status}}].`;
    return atStep('assertion-required', step, index, message, 'assert');
  });
