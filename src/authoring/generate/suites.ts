import type { JsonObject } from '../../json/value.ts';
import { listOf, objectOf } from '../../suite/fields.ts';
import { placeholdersIn } from '../../suite/template.ts';
import { type Drafts, draftOf, statusIs } from '../draft.ts';
import type { Operation } from '../openapi/operations.ts';
import { Api, lastWord, shapeOf, singular, successOf } from './api.ts';
import { Chain, echoes, sentBy } from './chain.ts';
import { type GivenVariable, GivenVariables } from './given.ts';
import { requiredOf } from './schema.ts';
import { CannotMake } from './strings.ts';

/** One chained suite for each resource. */
export function generateSuites(operations: readonly Operation[]): Drafts & { given: GivenVariable[] } {
  const api = new Api(operations);
  const given = new GivenVariables(api);
  const drafts: Drafts = { suites: [], leftOut: [], secrets: new Set() };
  for (const [collection, own] of api.resources()) {
    const chain = new Chain(api, drafts.secrets, given);
    new Resource(collection, own, api, chain, drafts.leftOut).write();
    const name =
      collection
        .split('/')
        .filter((segment) => /^\w/.test(segment))
        .join(' ') || 'root';
    // A step that could not be made may have left variables behind.
    const used = new Set(placeholdersIn(chain.steps));
    const variables = Object.fromEntries(
      Object.entries(chain.variables.values).filter(([variable]) => used.has(variable)),
    );
    if (chain.steps.length > 0) drafts.suites.push(draftOf(name, variables, chain.steps));
  }
  const used = new Set(drafts.suites.flatMap(({ steps }) => placeholdersIn(steps)));
  return { ...drafts, given: given.all.filter(({ name }) => used.has(name)) };
}

class Resource {
  private readonly noun: string;
  private readonly left: Set<Operation>;
  private readonly givenUp = new Set<Operation>();
  /** What the item holds by now. */
  private fields: JsonObject = {};

  constructor(
    private readonly collection: string,
    operations: Operation[],
    private readonly api: Api,
    private readonly chain: Chain,
    private readonly leftOut: Drafts['leftOut'],
  ) {
    this.noun = singular(lastWord(collection));
    this.left = new Set(operations);
  }

  write(): void {
    const { chain, noun, collection } = this;
    const item = `${collection}/{}`;
    const [create, read, list, remove] = [
      this.take('POST', collection),
      this.take('GET', item),
      this.take('GET', collection),
      this.take('DELETE', item),
    ];
    const updates = [this.take('PUT', item), this.take('PATCH', item)];

    this.attempt(create, (operation) => {
      this.fields = sentBy(chain.create(operation));
    });
    this.attempt(create, (operation) => this.withoutField(operation));
    this.attempt(read, (operation) => this.read(operation, `read the ${noun}`));
    this.attempt(list, (operation) => this.list(operation, create !== undefined));
    for (const update of updates) {
      this.attempt(update, (operation) => {
        const sent = sentBy(chain.add(operation, `${operation.method === 'PUT' ? 'replace' : 'update'} the ${noun}`));
        this.fields = operation.method === 'PUT' ? sent : { ...this.fields, ...sent };
        if (read) this.read(read, `read it after the ${operation.method}`);
      });
    }
    // What ends something comes last.
    const ends = ({ method, path }: Operation) => Number(method === 'DELETE' || /log-?out|sign-?out/i.test(path));
    for (const other of [...this.left].sort((a, b) => ends(a) - ends(b))) {
      this.attempt(other, (operation) => {
        if (operation === this.api.logIn || operation === this.api.signUp) chain.create(operation);
        else Object.assign(chain.add(operation, operation.endpoint), operation.method === 'GET' && { noise: ['$'] });
      });
    }
    this.attempt(remove, (operation) => {
      if (!create) throw new CannotMake('no operation creates what it would delete');
      chain.add(operation, `delete the ${noun}`);
      const gone = read && '410' in read.responses && !('404' in read.responses) ? 410 : 404;
      if (read)
        chain.steps.push({
          name: 'it is gone',
          ...chain.request(read),
          assert: [statusIs(gone)],
          response: { status: gone },
        });
    });
  }

  private take(method: string, shape: string): Operation | undefined {
    const operation = [...this.left].find((one) => one.method === method && shapeOf(one.path) === shape);
    if (operation) this.left.delete(operation);
    return operation;
  }

  private attempt(operation: Operation | undefined, write: (operation: Operation) => void): void {
    if (operation === undefined || this.givenUp.has(operation)) return;
    try {
      // An example or a given variable names somebody's real data.
      if (operation.method !== 'GET' && !this.isOwnData(operation))
        throw new CannotMake('it would change data that the suite did not create');
      write(operation);
    } catch (error) {
      if (!(error instanceof CannotMake)) throw error;
      this.givenUp.add(operation);
      this.leftOut.push({ request: operation.endpoint, reason: error.message });
    }
  }

  private isOwnData({ method, path, security }: Operation): boolean {
    const last = path.lastIndexOf('{');
    // A POST to an item itself updates it, and a POST to a path below an item adds to it.
    const adds = method === 'POST' && !shapeOf(path).endsWith('}');
    if (last !== -1) return adds || this.api.parentOf(path.slice(0, last)) !== undefined;
    return (
      method === 'POST' ||
      (security.length > 0 && /\/(?:me|sessions?|log-?out)\b/i.test(path) && this.api.signUp !== undefined)
    );
  }

  private read(operation: Operation, name: string): void {
    const step = this.chain.add(operation, name);
    step.assert = [...listOf(step.assert), ...echoes(this.fields, successOf(operation).schema)];
  }

  /** Filtered by a per-run value where the spec allows it; else the list holds other runs' data, and is noise. */
  private list(operation: Operation, isList: boolean): void {
    const step = this.chain.add(operation, `${isList ? 'list' : 'read'} ${lastWord(operation.path)}`);
    const isPerRun = (name: string) =>
      placeholdersIn(this.fields[name]).some((variable) => variable in this.chain.variables.values);
    const filter = operation.parameters.find((parameter) => parameter.in === 'query' && isPerRun(parameter.name))?.name;
    const expected = filter === undefined ? undefined : this.fields[filter];
    if (filter === undefined || expected === undefined) step.noise = ['$'];
    else
      Object.assign(step, {
        query: { ...objectOf(step.query), [filter]: expected },
        assert: [...listOf(step.assert), { type: 'body_contains', expected }],
      });
  }

  private withoutField(operation: Operation): void {
    const [field] = requiredOf(operation.body?.schema);
    if (field === undefined) return;
    const status = [400, 422].find((code) => code in operation.responses);
    if (status === undefined) throw new CannotMake('no missing-field case: the spec documents no 400 or 422');
    const { [field]: _missing, ...rest } = this.fields;
    const request = this.chain.request(operation, this.fields);
    const key = ['body', 'form', 'multipart'].find((name) => name in request) ?? 'body';
    this.chain.steps.push({
      name: `refuse one without ${field}`,
      ...request,
      [key]: rest,
      assert: [statusIs(status)],
      response: { status },
    });
  }
}
