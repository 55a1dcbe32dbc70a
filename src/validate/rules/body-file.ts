import { placeholdersIn } from '../../suite/template.ts';
import { reasonOf } from '../../system/errors.ts';
import { confinedPath } from '../../system/files.ts';
import { atStep, type Rule } from '../subject.ts';

/** It is apart from `structure`, which the server applies too, where the user's files are not. */
export const bodyFile: Rule = ({ suite }) =>
  suite.steps.flatMap((step, index) => {
    try {
      if (step.bodyFile !== undefined && placeholdersIn(step.bodyFile).length === 0) confinedPath(step.bodyFile);
      return [];
    } catch (error) {
      const message = `cannot upload ${step.bodyFile}: ${reasonOf(error)}. Give a path from the suite's file.`;
      return atStep('structure', step, index, message, 'body_file');
    }
  });
