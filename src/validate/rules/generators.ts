import { generate } from '../../runner/extract.ts';
import { toFailure } from '../../runner/faults.ts';
import { Scope } from '../../runner/scope.ts';
import { isGenerator } from '../../suite/model.ts';
import { inside, type Problem } from '../../suite/source.ts';
import { placeholdersIn } from '../../suite/template.ts';
import type { Rule } from '../subject.ts';

/** Calls each generator that needs no value of a run. It is apart from `structure`, which the server applies too. */
export const generators: Rule = async ({ suite, given }) => {
  const sources = [
    ...suite.variables.filter(({ name }) => !given.has(name)),
    ...suite.steps.flatMap((step, stepIndex) =>
      Object.entries(step.extract).map(([name, value]) => ({
        name,
        value,
        at: inside(step.at, 'extract', name),
        stepIndex,
        stepName: step.name,
      })),
    ),
  ];
  const problems: Problem[] = [];
  for (const { name, value, ...where } of sources) {
    if (!isGenerator(value) || placeholdersIn(value).length > 0) continue;
    await generate(name, value, new Scope(new Map())).catch((error) => {
      const { message } = toFailure(error, 'template', where.at);
      const remedy = `Write "${name}" as in: function gen() { return 'u' + Date.now() }`;
      problems.push({ rule: 'structure', message: `${message}. ${remedy}`, ...where });
    });
  }
  return problems;
};
