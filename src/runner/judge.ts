import type { Json } from '../json/value.ts';
import { isGenerator, type Step } from '../suite/model.ts';
import { inside } from '../suite/source.ts';
import { checkImpliedStatus, evaluate } from './assert/evaluate.ts';
import { extractFrom } from './extract.ts';
import { LostValue, SuiteFault, toFailure } from './faults.ts';
import type { HttpRequest, HttpResponse } from './http/message.ts';
import type { Failure } from './results.ts';
import type { Values } from './scope.ts';

export interface Judgement {
  failures: Failure[];
  extracted: Map<string, Json>;
  /** Set when a check could not be made, for want of a value that an earlier step left unset. */
  unchecked?: LostValue;
}

/** The variables as they were before the step. */
export interface KnownValues extends Values {
  knows(name: string): boolean;
}

/** Evaluates a step's extracts and assertions on a response. It sends nothing and changes nothing. */
export async function judge(step: Step, request: HttpRequest, response: HttpResponse, before: KnownValues) {
  const judgement: Judgement = { failures: [], extracted: new Map() };
  const extractFailures: Failure[] = [];
  for (const [name, source] of Object.entries(step.extract)) {
    if (isGenerator(source)) continue;
    try {
      judgement.extracted.set(name, await extractFrom(response, source, before));
    } catch (error) {
      if (error instanceof LostValue) judgement.unchecked = error;
      else extractFailures.push({ ...toFailure(error, 'extract', inside(step.at, 'extract', name)), key: name });
    }
  }

  // An earlier value goes first. Otherwise a step that extracts `id` again would compare `$.id` with itself.
  const values: Values = {
    get(name) {
      if (before.knows(name) || !Object.hasOwn(step.extract, name)) return before.get(name);
      if (isGenerator(step.extract[name] ?? null)) {
        throw new SuiteFault(`"${name}" is generated after this step. Move its generator to "variables".`);
      }
      const own = judgement.extracted.get(name);
      if (own === undefined) throw new LostValue(`needs {{${name}}}, which this step did not set`);
      return own;
    },
  };
  const implied = checkImpliedStatus(step, response);
  if (implied) judgement.failures.push(implied);
  for (const assertion of step.assert) {
    try {
      const failure = await evaluate(step, { assertion, values, request, response });
      if (failure) judgement.failures.push(failure);
    } catch (error) {
      if (!(error instanceof LostValue)) throw error;
      judgement.unchecked = error;
    }
  }
  judgement.failures.push(...extractFailures);
  return judgement;
}
