import type { Violation } from '../system/errors.ts';
import { atLine, type Location, type Place, type Problem } from './source.ts';

export async function locate(at: Place | Location): Promise<Location> {
  if (!('path' in at)) return at;
  const { lineOf } = await import('./positions.ts');
  return atLine(at.source, lineOf(at));
}

export async function toViolations(problems: readonly Problem[]): Promise<Violation[]> {
  const violations: Violation[] = [];
  for (const { rule, message, at, stepIndex, stepName } of problems) {
    violations.push({
      rule,
      step_index: stepIndex ?? null,
      step_name: stepName ?? null,
      message,
      ...(await locate(at)),
    });
  }
  return violations;
}
