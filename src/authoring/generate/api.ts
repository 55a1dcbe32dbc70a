import { objectOf } from '../../suite/fields.ts';
import type { Operation } from '../openapi/operations.ts';
import { findProperty, propertiesOf } from './schema.ts';

// What the operations of a spec are to each other.

export const TOKEN = /^(?:access_?token|token|jwt)$/i;

/** The share of a spec's operations that must lie below one item, for it to be taken as the caller's own account. */
const ACCOUNT_SHARE = 0.9;

/** A path without the names of its parameters and without `.json`: `/orders/{id}.json` gives `/orders/{}`. */
export const shapeOf = (path: string) => path.replace(/\{[^}]*\}/g, '{}').replace(/(?:\.json|\/+)$/, '');
export const lastWord = (path: string) =>
  shapeOf(path)
    .split('/')
    .findLast((segment) => /^\w/.test(segment)) ?? 'root';
export const singular = (word: string) =>
  word
    .replace(/ies$/, 'y')
    .replace(/(ss|x|ch|sh|us)es$/, '$1')
    .replace(/(?<!s|u)s$/, '');

export function successOf({ responses }: Operation): {
  status: number | undefined;
  schema: Operation['responses'][string]['schema'];
} {
  const statuses = Object.keys(responses);
  const key =
    statuses.find((status) => status.startsWith('2')) ?? statuses.find((status) => /^30[12378]$/.test(status));
  return { status: Number(key) || undefined, schema: key === undefined ? undefined : responses[key]?.schema };
}

export class Api {
  readonly logIn: Operation | undefined;
  readonly signUp: Operation | undefined;
  private readonly shapes = new Map<string, string>();

  constructor(readonly operations: readonly Operation[]) {
    const open = operations.filter(
      ({ method, security, body }) =>
        method === 'POST' && security.length === 0 && 'password' in propertiesOf(body?.schema),
    );
    const giving = open.filter((operation) => findProperty(successOf(operation).schema, TOKEN));
    this.logIn = giving.find(({ path }) => /log-?in|sign-?in|session|token/i.test(path)) ?? giving[0];
    this.signUp = open.find((operation) => operation !== this.logIn);
  }

  /** The POST that makes the items under a path. */
  creatorOf(collection: string): Operation | undefined {
    return this.operations.find(({ method, path }) => method === 'POST' && this.shape(path) === this.shape(collection));
  }

  /** The POST that makes the item of a path parameter. An account holds everything and cannot be deleted, so none is made. */
  parentOf(collection: string): Operation | undefined {
    const item = `${shapeOf(collection)}/{}`;
    const below = this.operations.filter(({ path }) => this.shape(path).startsWith(`${item}/`));
    const isAccount =
      below.length >= ACCOUNT_SHARE * this.operations.length &&
      !this.operations.some(({ method, path }) => method === 'DELETE' && this.shape(path) === item);
    return isAccount ? undefined : this.creatorOf(collection);
  }

  /** A large spec asks for the same shapes many thousands of times. */
  private shape(path: string): string {
    const shape = this.shapes.get(path) ?? shapeOf(path);
    this.shapes.set(path, shape);
    return shape;
  }

  /** The POST whose result a field refers to, and where in that result: by the spec's links, or by the field's name. */
  sourceOf(operation: Operation, field: string): { creator: Operation; pointer?: string[] } | undefined {
    for (const creator of this.operations.filter(({ method }) => method === 'POST')) {
      const links = Object.values(creator.responses).flatMap((response) => response.links);
      const link = links.find(
        ({ operationId, requestBody }) => operationId === operation.id && field in objectOf(requestBody),
      );
      const pointer = /^\$response\.body#\/(.+)$/.exec(String(objectOf(link?.requestBody)[field]))?.[1];
      if (pointer !== undefined) return { creator, pointer: pointer.split('/') };
    }
    const noun = /^(.+?)(?:_id|Id|ID)$/.exec(field)?.[1]?.toLowerCase();
    const creator = this.operations.find(
      (other) =>
        other.method === 'POST' && other !== operation && singular(lastWord(other.path)).toLowerCase() === noun,
    );
    return creator && { creator };
  }

  /** The operations by the collection that they belong to: `/orders`, `/orders/{id}` and `/orders/{id}/cancel` are one. */
  resources(): Map<string, Operation[]> {
    const shapes = new Set(this.operations.map(({ path }) => shapeOf(path)));
    const resources = new Map<string, Operation[]>();
    for (const operation of this.operations) {
      const segments = shapeOf(operation.path).split('/');
      const prefixes = segments.map((_segment, index) => segments.slice(0, index + 1).join('/')).slice(1);
      const isCollection = (prefix: string) =>
        !prefix.endsWith('}') && (shapes.has(`${prefix}/{}`) || this.creatorOf(prefix)?.body);
      const key = prefixes.findLast(isCollection) ?? prefixes[0] ?? '';
      resources.set(key, [...(resources.get(key) ?? []), operation]);
    }
    return resources;
  }
}
