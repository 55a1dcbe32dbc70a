import { Ajv, type Options, type ValidateFunction } from 'ajv';
import { Ajv2020 } from 'ajv/dist/2020.js';
import addFormats from 'ajv-formats';
import { stringifyJson } from '../../json/text.ts';
import { isLongInteger, isObject, isScalar, type Json, withDoubles } from '../../json/value.ts';
import { withDeadline } from '../../system/deadline.ts';
import { reasonOf } from '../../system/errors.ts';
import { didYouMean } from '../../system/spelling.ts';
import { SuiteFault } from '../faults.ts';
import { keywordForAnotherType } from './schema-types.ts';

const MAX_REMEMBERED = 500;
/** What OpenAPI and editors add to a schema only to describe it. */
const ANNOTATION =
  /^(?:x-.*|example|discriminator|xml|externalDocs|\$anchor|markdownDescription|errorMessage|enumNames)$/;
const compiled = new Map<string, ValidateFunction>();

/** A function that lists the ways in which a value breaks the schema. Throws when the schema itself is broken. */
export function compileSchema(schema: Json): (value: Json) => string[] {
  const key = stringifyJson(schema);
  if (comparesLongInteger(schema)) {
    throw new SuiteFault('a schema cannot compare an integer past 2^53 exactly; check that value with json_equal');
  }
  const validate = compiled.get(key) ?? compile(withDoubles(schema));
  if (compiled.size >= MAX_REMEMBERED) compiled.clear();
  compiled.set(key, validate);
  return (value) => {
    if (isObject(schema) && Object.keys(schema).every((key) => key === '$schema'))
      throw new SuiteFault('the schema is empty, so every value fits it. Give it a "type", or use json_exists');
    if (fits(validate, withDoubles(value))) return [];
    return (validate.errors ?? []).map(({ instancePath, message, params }) => {
      const extra = params.additionalProperty ?? params.unevaluatedProperty;
      return `${instancePath || 'the value'} ${message}${extra === undefined ? '' : ` ("${extra}")`}`;
    });
  };
}

function comparesLongInteger(schema: Json, compared = false): boolean {
  if (isScalar(schema)) return compared && isLongInteger(schema);
  return Object.entries(schema).some(([key, item]) =>
    comparesLongInteger(item, compared || key === 'const' || key === 'enum'),
  );
}

function fits(validate: ValidateFunction, value: Json): boolean {
  try {
    return withDeadline('the schema check', () => validate(value));
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    throw new SuiteFault('the schema is broken: it refers to itself without end');
  }
}

function compile(schema: Json): ValidateFunction {
  if (typeof schema === 'boolean') throw new SuiteFault(`the schema ${schema} gives the same verdict for every value`);
  if (!isObject(schema)) throw new SuiteFault('the schema is broken: it must be a mapping, or JSON text of one');
  const { $schema = '', $async: _async, ...rest } = schema;
  // Without `$schema`, the newer draft goes first: it rejects what only the older one allows, instead of ignoring it.
  const drafts = /draft-0[467]/.test(String($schema)) ? [Ajv] : $schema === '' ? [Ajv2020, Ajv] : [Ajv2020];
  let problem: unknown;
  for (const Draft of drafts) {
    try {
      return compileAs(Draft, rest);
    } catch (error) {
      problem ??= error;
    }
  }
  throw new SuiteFault(`the schema is broken: ${reasonOf(problem).replace(' ignored in schema', '')}`);
}

function compileAs(Draft: new (options: Options) => Ajv, schema: object): ValidateFunction {
  const notes: string[] = [];
  const note = (text: unknown) => notes.push(String(text));
  const logger = { log: note, warn: note, error: note };
  const ajv = new Draft({ allErrors: true, strict: false, strictSchema: 'log', ownProperties: true, logger });
  addFormats(ajv);
  for (const bits of ['', 8, 16, 32, 64])
    ajv.addFormat(`uint${bits}`, { type: 'number', validate: (n) => n >= 0 && n % 1 === 0 });
  ajv.addFormat('int64', true);
  const validate = ajv.compile(schema);
  refuseSlips(ajv, schema, notes);
  return validate;
}

/** JSON Schema ignores what it does not know, so a slip such as `requird` would check nothing. */
function refuseSlips(ajv: Ajv, schema: object, notes: string[]): void {
  for (const note of notes) {
    const keyword = /unknown keyword: "(.*)"/.exec(note)?.[1];
    if (keyword === undefined && / is ignored/.test(note)) throw new Error(note.replace('strict mode: ', ''));
    if (keyword === undefined || ANNOTATION.test(keyword)) continue;
    const remedy = didYouMean(keyword, Object.keys(ajv.RULES.keywords)) || ' Members belong under "properties"';
    throw new Error(`unknown keyword "${keyword}".${remedy}`);
  }
  const keys = Object.keys(schema);
  if (keys.length > 0 && keys.every((key) => !Object.hasOwn(ajv.RULES.all, key) || key === '$comment'))
    throw new Error('it has no keyword that checks anything. Members belong under "properties"');
  const misplaced = keywordForAnotherType(schema as Json);
  if (misplaced) throw new Error(misplaced);
}
