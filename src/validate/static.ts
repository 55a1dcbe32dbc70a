import type { Problem } from '../suite/source.ts';
import { assertionRequired } from './rules/assertion-required.ts';
import { bodyFile } from './rules/body-file.ts';
import { contradictsResponse } from './rules/contradicts-response.ts';
import { dynamicBody } from './rules/dynamic-body.ts';
import { generators } from './rules/generators.ts';
import { responseRequired } from './rules/response-required.ts';
import { structure } from './rules/structure.ts';
import { undefinedVariables } from './rules/undefined-variable.ts';
import type { Rule, Subject } from './subject.ts';

const RULES: Rule[] = [
  structure,
  bodyFile,
  generators,
  undefinedVariables,
  responseRequired,
  dynamicBody,
  assertionRequired,
  contradictsResponse,
];

/** A setup runs once and is not stored, so it needs neither samples nor per-run values. */
export async function checkSetup(subject: Subject): Promise<Problem[]> {
  const problems: Problem[] = [];
  for (const rule of [bodyFile, generators, undefinedVariables, contradictsResponse])
    problems.push(...(await rule(subject)));
  return problems;
}

interface Circumstances {
  /** The samples will be taken from the app. */
  willFill: boolean;
  /** What has been found already, by the loader above all. */
  found?: readonly Problem[];
}

/** Every further violation that shows without a request, in the order of the steps. */
export async function checkStatically(subject: Subject, { willFill, found = [] }: Circumstances): Promise<Problem[]> {
  const problems: Problem[][] = [];
  for (const rule of RULES) if (!willFill || rule !== responseRequired) problems.push(await rule(subject));
  // The loader leaves a broken assertion out, and has said so: its step is not one that asserts nothing.
  const broken = new Set(found.flatMap((problem) => assertListOf(problem) ?? []));
  return problems
    .flat()
    .filter((problem) => problem.rule !== 'assertion-required' || !broken.has(assertListOf(problem) ?? ''))
    .sort((a, b) => (a.stepIndex ?? -1) - (b.stepIndex ?? -1));
}

/** Names the `assert` that a problem is at or in. */
function assertListOf({ at }: Problem): string | undefined {
  if (!('path' in at) || !at.path.includes('assert')) return undefined;
  return [at.source.file, at.document, ...at.path.slice(0, at.path.indexOf('assert'))].join('/');
}
