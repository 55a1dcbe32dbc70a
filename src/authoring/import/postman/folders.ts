import type { JsonObject } from '../../../json/value.ts';
import { objectOf } from '../../../suite/fields.ts';
import { placeholdersIn } from '../../../suite/template.ts';

export interface FiledStep {
  /** The outermost one; empty for a request that is in none. */
  folder: string;
  step: JsonObject;
}

const extractedBy = (steps: JsonObject[]) => new Set(steps.flatMap(({ extract }) => Object.keys(objectOf(extract))));
const onlyReads = (steps: JsonObject[]) => steps.every(({ method }) => method === 'GET');

/** Postman runs a collection as one. Its folders become suites of their own only where none needs what another did. */
export function suitesOf(collection: string, filed: FiledStep[]): [name: string, steps: JsonObject[]][] {
  const all = filed.map(({ step }) => step);
  const extracted = extractedBy(all);
  const isIndependent = (steps: JsonObject[]) => {
    const own = extractedBy(steps);
    const hasItsValues = placeholdersIn(steps).every((used) => own.has(used) || !extracted.has(used));
    const hasItsData = onlyReads(steps) ? onlyReads(all) : steps[0]?.method === 'POST';
    return hasItsValues && hasItsData;
  };
  const folders = new Map<string, JsonObject[]>();
  for (const { folder, step } of filed) folders.set(folder, [...(folders.get(folder) ?? []), step]);
  return !folders.has('') && [...folders.values()].every(isIndependent) ? [...folders] : [[collection, all]];
}
