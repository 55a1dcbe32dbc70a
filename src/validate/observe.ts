import { asText } from '../json/text.ts';
import { isScalar, type Json } from '../json/value.ts';
import type { RunContext, StepMoment } from '../runner/context.ts';
import type { SuiteResult } from '../runner/results.ts';
import type { FreshValues } from '../runner/scope.ts';
import { runSuite } from '../runner/suite.ts';
import type { Suite } from '../suite/model.ts';

/** A run, and the values that were its own. Both maps lead from a value's text to the name that it went by. */
export interface ObservedRun {
  result: SuiteResult;
  /** Made by built-ins and generators. */
  generated: Map<string, string>;
  /** Held by variables, extracted ones included. */
  variables: Map<string, string>;
}

export async function observeRun(suite: Suite, context: RunContext): Promise<ObservedRun> {
  const generated = new Map<string, string>();
  const variables = new Map<string, string>();
  const note = (into: Map<string, string>, value: Json, name: string) => {
    if (isScalar(value) && !into.has(asText(value))) into.set(asText(value), name);
  };
  const freshValues: FreshValues = ({ source }, make) => {
    const value = make();
    note(generated, value, source);
    return value;
  };
  const look = async ({ scope }: StepMoment) => {
    for (const [name, value] of scope.snapshot()) note(variables, value, name);
    return [];
  };
  const result = await runSuite(suite, {
    ...context,
    freshValues,
    hooks: [...context.hooks, { before: look, after: look }],
  });
  return { result, generated, variables };
}
