import type { Json } from '../json/value.ts';
import { AppFault, SuiteFault } from './faults.ts';
import type { HttpResponse } from './http/message.ts';
import { lookUp, prefixOf } from './lookup/index.ts';
import { renderJavaScript } from './render.ts';
import type { Scope, Values } from './scope.ts';

export async function generate(name: string, code: string, scope: Scope): Promise<Json> {
  const rendered = renderJavaScript(code, scope);
  const { callFunction } = await import('./javascript.ts');
  // A failure counts only if the value is asked for, since replay may have a recorded one.
  const { value, isRepeatable, error } = await callFunction(rendered).then(
    (outcome) => ({ ...outcome, error: undefined }),
    (error: unknown) => ({ value: undefined, isRepeatable: true, error }),
  );
  const make = () => {
    if (value === undefined) throw error ?? new SuiteFault(`the generator of "${name}" returned nothing`);
    return value;
  };
  return scope.fresh(name, make, isRepeatable);
}

/** The value that the source of an `extract` finds in a response. No match is the app's fault. */
export async function extractFrom(response: HttpResponse, source: string, values: Values): Promise<Json> {
  const { query, value } = await lookUp(source, response, values);
  // `$.a[*]` over an empty list is that list; a search that finds nothing is no match.
  const takesAll = query?.segments.at(-1)?.selectors[0]?.kind === 'wildcard' && !query.hasFilter;
  const isNoMatch = query?.isList && !takesAll && Array.isArray(value) && value.length === 0;
  if (value !== undefined && !isNoMatch) return value;
  const { kind, rest = '' } = prefixOf(source) ?? {};
  if (kind === 'header') throw new AppFault(`the response has no header ${rest.trim()}`);
  if (kind === 'cookie') throw new AppFault(`the response sets no cookie ${rest.trim()}`);
  throw new AppFault(`nothing in the response matches ${source}`, response.text);
}
