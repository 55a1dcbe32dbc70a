import type { Json, JsonObject } from '../json/value.ts';
import { NotFound } from '../registry/errors.ts';
import type { Branch, Registry } from '../registry/model.ts';
import { invalid } from './errors.ts';
import type { ApiKey, Keys, Scope } from './keys.ts';

/** One request, after its key has been checked. */
export interface Call {
  /** The path's parameters, and those of the query. */
  params: Record<string, string | undefined>;
  body: JsonObject;
  key: ApiKey;
  registry: Registry;
  keys: Keys;
}

/** An entry of the table from which both the server and its OpenAPI document are made. */
export interface Route {
  method: 'GET' | 'POST' | 'PUT' | 'DELETE';
  path: string;
  scope: Scope;
  summary: string;
  /** The query's parameters, each with its description. */
  query?: Record<string, string>;
  /** JSON Schemas of the body's fields. Those in `required` must be there. */
  body?: { properties: Record<string, JsonObject>; required: string[] };
  maxBodyBytes?: number;
  /** The name of the answer's schema; for a list, of its items. */
  returns: string;
  /** Makes the answer a paged list, in the order of this text. It must be unique, so that no page loses an item to a write. */
  order?: { by(item: never): string; descending?: boolean };
  /** The answer must never be stored, so the request cannot be repeated by its Idempotency-Key. */
  isSecret?: boolean;
  handle(call: Call): Promise<unknown>;
}

export const BRANCH_QUERY = { branch_id: 'The branch; main when left out.' };

export function text(value: Json | undefined, name: string): string {
  if (typeof value === 'string' && value !== '' && !value.includes('\0')) return value;
  throw invalid(`"${name}" must be text that is not empty.`);
}

export function oneOf<const T extends string>(
  value: Json | undefined,
  name: string,
  choices: readonly T[],
): T | undefined {
  const choice = choices.find((known) => known === value);
  if (choice !== undefined || value === undefined || value === null) return choice;
  throw invalid(`"${name}" must be one of ${choices.join(', ')}.`);
}

/** The branch that a call names, which must be one of its app. */
export async function branchOf({ params, body, registry }: Call): Promise<Branch> {
  const wanted = params.branch_id ?? body.branch_id;
  const branches = await registry.listBranches(params.app_id ?? '');
  const branch = wanted === undefined ? branches[0] : branches.find(({ branch_id }) => branch_id === wanted);
  if (branch) return branch;
  throw new NotFound(`this app has no branch with the id ${wanted}.`);
}
