import type { Json, JsonObject } from '../json/value.ts';
import { NotFound } from '../registry/errors.ts';
import type { Branch, Registry } from '../registry/model.ts';
import type { Database, Slice, Sliced } from '../registry/sql/tables.ts';
import { invalid } from './errors.ts';
import type { ApiKey, Keys, Scope } from './keys.ts';

/** One request, after its key has been checked. */
export interface Call {
  /** The path's parameters, and those of the query. */
  params: Record<string, string | undefined>;
  body: JsonObject;
  key: ApiKey;
  db: Database;
  registry: Registry;
  keys: Keys;
}

/** An entry of the table from which both the server and its OpenAPI document are made. */
export type Route = ItemRoute | ListRoute;

interface Described {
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
  /** The answer must never be stored, so the request cannot be repeated by its Idempotency-Key. */
  isSecret?: boolean;
}

interface ItemRoute extends Described {
  handle(call: Call): Promise<unknown>;
}

/** Its answer is paged. */
export interface ListRoute extends Described {
  /** A list that grows without bound gives the slice. Any other gives all its items, to be sorted by position and cut. */
  list(call: Call, slice: Slice): Promise<Sliced<unknown> | unknown[]>;
  /** What a cursor holds. It must be unique, so that no page loses an item to a write. */
  positionOf(item: never): string;
}

/** Whether it heeds an Idempotency-Key. */
export const isRepeatable = ({ method, isSecret }: Route) => method !== 'GET' && !isSecret;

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
