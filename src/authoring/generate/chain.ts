import { pathOf } from '../../json/path/parse.ts';
import { asText } from '../../json/text.ts';
import { isObject, type Json, type JsonObject } from '../../json/value.ts';
import { objectOf, textOf } from '../../suite/fields.ts';
import { placeholdersIn } from '../../suite/template.ts';
import { statusIs } from '../draft.ts';
import type { Operation } from '../openapi/operations.ts';
import { Variables, variableName } from '../variables.ts';
import { type Api, lastWord, singular, successOf, TOKEN } from './api.ts';
import type { GivenVariables } from './given.ts';
import { findProperty, flatten, propertiesOf } from './schema.ts';
import { CannotMake } from './strings.ts';
import { fieldsToSend, valueFor } from './values.ts';

/** A step's field for a body, by a word in its media type. */
const STEP_FIELDS = { json: 'body', urlencoded: 'form', multipart: 'multipart' };

/** The steps of one suite. Asking for one adds, before it, whatever it needs: a login, its parents. */
export class Chain {
  readonly steps: JsonObject[] = [];
  readonly variables = new Variables();
  private readonly made = new Map<Operation, JsonObject | undefined>();

  constructor(
    private readonly api: Api,
    private readonly secrets: Set<string>,
    private readonly given: GivenVariables,
  ) {
    for (const { name } of given.all) this.variables.reserve(name);
  }

  /** The step that calls a POST, which is added only once. */
  create(operation: Operation): JsonObject {
    if (this.made.has(operation) && !this.made.get(operation))
      throw new CannotMake(`it and ${operation.endpoint} each need the other first`);
    let step = this.made.get(operation);
    if (step) return step;
    this.made.set(operation, undefined);
    try {
      const { logIn, signUp } = this.api;
      const account = operation === logIn && signUp ? sentBy(this.create(signUp)) : {};
      step = this.add(
        operation,
        operation === logIn ? 'log in' : `create ${singular(lastWord(operation.path))}`,
        account,
      );
      return step;
    } finally {
      if (step) this.made.set(operation, step);
      else this.made.delete(operation);
    }
  }

  /** `known` are values for fields of the body. */
  add(operation: Operation, name: string, known: JsonObject = {}): JsonObject {
    const { status, schema } = successOf(operation);
    const step: JsonObject = { name, ...this.request(operation, known) };
    if (status && status >= 300) step.follow_redirects = false;
    step.assert = [
      status ? statusIs(status) : { type: 'status_code_class', expected: '2xx' },
      ...echoes(sentBy(step), schema),
    ];
    step.response = { status: status ?? 200 };
    this.steps.push(step);
    return step;
  }

  request(operation: Operation, known: JsonObject = {}): JsonObject {
    const { method, parameters, body } = operation;
    const required = (place: string) =>
      Object.fromEntries(
        parameters
          .filter((one) => one.in === place && one.required)
          .map(({ name, schema }) => [name, valueFor(name, schema, this.variables)]),
      );
    const fields = { headers: required('header'), query: required('query') };
    for (const scheme of operation.security) this.authorise(scheme, fields);
    const url = this.urlOf(operation);
    const content = body && this.contentOf(operation, body, known);
    const isFixed = content && placeholdersIn(content).length === 0;
    const present = Object.entries(fields).filter(([, values]) => Object.keys(values).length > 0);
    return { method, url, ...Object.fromEntries(present), ...content, ...(isFixed && { idempotent: true }) };
  }

  private contentOf(
    operation: Operation,
    { mediaType, schema }: NonNullable<Operation['body']>,
    known: JsonObject,
  ): JsonObject {
    const [, key] = Object.entries(STEP_FIELDS).find(([word]) => mediaType.includes(word)) ?? [];
    if (key === undefined) throw new CannotMake(`its body is ${mediaType}`);
    if (flatten(schema).type !== 'object') return { [key]: valueFor('body', schema, this.variables) };
    const make = (name: string) => {
      const source = this.api.sourceOf(operation, name);
      if (source) return this.resultOf(source.creator, source.pointer);
      return valueFor(name, propertiesOf(schema)[name], this.variables);
    };
    return { [key]: Object.fromEntries(fieldsToSend(schema).map((name) => [name, known[name] ?? make(name)])) };
  }

  private urlOf({ path, parameters, basePaths }: Operation): string {
    const filled = path.replace(/\{([^}]*)\}/g, (_whole, name: string, at: number) => {
      const collection = path.slice(0, at);
      const creator = this.api.parentOf(collection);
      if (creator) return this.resultOf(creator, fieldNamed(name, successOf(creator).schema));
      const schema = parameters.find((one) => one.name === name)?.schema ?? {};
      if (schema.example === undefined && schema.enum === undefined)
        return `{{${this.given.nameOf(collection, name)}}}`;
      return encodeURIComponent(asText(schema.example ?? valueFor(name, schema, this.variables)));
    });
    return (basePaths[0] ?? '') + filled;
  }

  /** A placeholder for a field of what a POST answers; by default, for its id. */
  private resultOf(creator: Operation, field?: string[]): string {
    const noun = singular(lastWord(creator.path));
    const { schema } = successOf(creator);
    const trail = field ??
      findProperty(schema, new RegExp(`^(?:_?id|uuid|${variableName(noun)}_?id)$`, 'i')) ??
      fieldNamed('sid', schema) ?? ['id'];
    const step = this.create(creator);
    const [extract, path] = [objectOf(step.extract), pathOf(trail)];
    const name =
      Object.keys(extract).find((known) => extract[known] === path) ??
      this.variables.reserve(`${noun}_${trail.at(-1)}`);
    const { assert = null, response = null } = step;
    // Set again, so that they stay last.
    delete step.assert;
    delete step.response;
    Object.assign(step, { extract: { ...extract, [name]: path }, assert, response });
    return `{{${name}}}`;
  }

  private authorise(scheme: JsonObject, { headers, query }: { headers: JsonObject; query: JsonObject }): void {
    const secret = (name: string) => {
      this.secrets.add(name);
      return `{{${name}}}`;
    };
    const { logIn, signUp } = this.api;
    const name = textOf(scheme.name) ?? '';
    // Swagger 2 has no bearer scheme, so its specs declare a key and say in words what goes before the login's token.
    const isLoginToken =
      /\bbearer\b/i.test(asText(scheme.description ?? '')) && logIn && signUp && /^authorization$/i.test(name);
    if (scheme.type === 'apiKey' && !isLoginToken) {
      if (scheme.in === 'cookie') headers.Cookie = `${name}=${secret('api_key')}`;
      else (scheme.in === 'query' ? query : headers)[name] = secret('api_key');
    } else if (/^basic$/i.test(asText(scheme.scheme ?? scheme.type ?? '')))
      headers.Authorization = `Basic ${secret('basic_auth')}`;
    else if (logIn && signUp)
      headers.Authorization = `Bearer ${this.resultOf(logIn, findProperty(successOf(logIn).schema, TOKEN))}`;
    else headers.Authorization = `Bearer ${secret('token')}`;
  }
}

/** The field of that name, or else one that differs only in its spelling: `call_sid` for `CallSid`. */
function fieldNamed(name: string, schema: Json | undefined): string[] | undefined {
  const plain = (word: string) => word.replace(/[\W_]/g, '').toLowerCase();
  const alike = Object.keys(propertiesOf(schema)).find((field) => plain(field) === plain(name));
  return findProperty(schema, new RegExp(`^${variableName(name)}$`)) ?? (alike === undefined ? undefined : [alike]);
}

export function sentBy({ body, form, multipart }: JsonObject): JsonObject {
  return objectOf(body ?? form ?? multipart);
}

/** Assertions that an answer gives back the fields that were sent, as far as its schema has them. */
export function echoes(sent: JsonObject, schema: Json | undefined): JsonObject[] {
  const properties = propertiesOf(schema);
  return Object.entries(sent).flatMap(([name, expected]) => {
    const { writeOnly, format } = flatten(properties[name]);
    // An app may write a time in its own way.
    const isKept =
      name in properties &&
      !writeOnly &&
      format !== 'date-time' &&
      !/password/i.test(name) &&
      !isObject(expected) &&
      !Array.isArray(expected);
    return isKept ? { type: 'json_equal', key: pathOf([name]), expected } : [];
  });
}
