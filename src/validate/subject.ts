import type { Step, Suite } from '../suite/model.ts';
import { inside, type Problem } from '../suite/source.ts';

/** What a static rule looks at. */
export interface Subject {
  suite: Suite;
  /** The names that flags and the environment set. */
  given: ReadonlySet<string>;
}

export type Rule = (subject: Subject) => Problem[] | Promise<Problem[]>;

/** A violation at a step, or at the field of it that `path` names. */
export function atStep(
  rule: string,
  step: Step,
  stepIndex: number,
  message: string,
  ...path: (string | number)[]
): Problem {
  return { rule, message, at: inside(step.at, ...path), stepIndex, stepName: step.name };
}
