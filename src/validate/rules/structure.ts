import { PathError } from '../../json/path/parse.ts';
import { Noise } from '../../suite/noise.ts';
import type { Problem } from '../../suite/source.ts';
import { atStep, type Rule } from '../subject.ts';

/** What the loader, which checks the schema, leaves over. */
export const structure: Rule = ({ suite }) => {
  const problems: Problem[] = [];
  const firstWith = new Map<string, number>();
  for (const [index, step] of suite.steps.entries()) {
    const first = step.id === undefined ? undefined : firstWith.get(step.id);
    if (first !== undefined) {
      const message =
        `the id "${step.id}" is that of step ${first + 1} too. ` +
        'Remove it here: a new step gets its id when it is stored.';
      problems.push(atStep('structure', step, index, message, 'id'));
    } else if (step.id !== undefined) firstWith.set(step.id, index);

    for (const [position, path] of step.noise.entries()) {
      try {
        new Noise([path]);
      } catch (error) {
        if (!(error instanceof PathError)) throw error;
        const message = `the path is broken: ${error.message}. Write one such as $.items[*].at.`;
        problems.push(atStep('structure', step, index, message, 'noise', position));
      }
    }
  }
  return problems;
};
