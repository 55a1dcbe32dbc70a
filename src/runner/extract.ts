import type { Json } from '../json/value.ts';
import { AppFault, SuiteFault } from './faults.ts';
import type { HttpResponse } from './http/message.ts';
import { lookUp } from './lookup.ts';
import { renderJavaScript, renderPath, renderText } from './render.ts';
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

/** The header that an `extract` names, if it names one. */
export function extractedHeader(source: string): string | undefined {
  return /^\s*header:(.*)$/is.exec(source)?.[1]?.trim();
}

/** The value that a JSONPath or `header:NAME` finds in a response. No match is the app's fault. */
export async function extractFrom(response: HttpResponse, source: string, values: Values): Promise<Json> {
  const header = extractedHeader(source);
  if (header !== undefined) {
    const value = response.header(renderText(header, values));
    if (value === undefined) throw new AppFault(`the response has no header ${header}`);
    return value;
  }
  const { query, value } = await lookUp(renderPath(source, values), response);
  // `$.a[*]` over an empty list is that list; a search that finds nothing is no match.
  const last = query.segments.at(-1);
  const takesAll = last?.selectors[0]?.kind === 'wildcard' && !query.hasFilter;
  if (value === undefined || (query.isList && !takesAll && Array.isArray(value) && value.length === 0)) {
    throw new AppFault(`nothing in the response matches ${source}`, response.text);
  }
  return value;
}
