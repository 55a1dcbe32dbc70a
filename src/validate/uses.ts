import type { Json } from '../json/value.ts';
import type { Step } from '../suite/model.ts';
import { placeholdersIn } from '../suite/template.ts';

/** A placeholder, and the field of the step that holds it. */
export interface Use {
  name: string;
  path: (string | number)[];
}

export function usesIn(value: Json | undefined, ...path: (string | number)[]): Use[] {
  return [...new Set(placeholdersIn(value))].map((name) => ({ name, path }));
}

export function bodyUses({ body, bodyFile, form, multipart = [] }: Step): Use[] {
  return [
    ...usesIn(bodyFile, 'body_file'),
    ...usesIn(body, 'body'),
    ...usesIn(form, 'form'),
    ...multipart.flatMap(({ name, value = null, filename = null }) =>
      usesIn([name, value, filename], 'multipart', name),
    ),
  ];
}

export function requestUses(step: Step): Use[] {
  const fields = (key: 'query' | 'headers') =>
    Object.entries(step[key]).flatMap((entry) => usesIn(entry, key, entry[0]));
  return [
    ...usesIn(step.url, 'url'),
    ...fields('query'),
    ...fields('headers'),
    ...usesIn(step.auth?.settings, 'auth'),
    ...bodyUses(step),
  ];
}
