import { Ajv, type Options, type ValidateFunction } from 'ajv';
import { Ajv2020 } from 'ajv/dist/2020.js';
import addFormats from 'ajv-formats';
import { stringifyJson } from '../../json/text.ts';
import { isObject, type Json, withDoubles } from '../../json/value.ts';
import { withDeadline } from '../../system/deadline.ts';
import { reasonOf } from '../../system/errors.ts';
import { nearMiss } from '../../system/spelling.ts';
import { SuiteFault } from '../faults.ts';

const MAX_REMEMBERED = 500;
const compiled = new Map<string, ValidateFunction>();

/** A function that lists the ways in which a value breaks the schema. Throws when the schema itself is broken. */
export function compileSchema(schema: Json): (value: Json) => string[] {
  const key = stringifyJson(schema);
  const validate = compiled.get(key) ?? compile(withDoubles(schema));
  if (compiled.size >= MAX_REMEMBERED) compiled.clear();
  compiled.set(key, validate);
  return (value) => {
    if (withDeadline('the schema check', () => validate(withDoubles(value)))) return [];
    return (validate.errors ?? []).map(({ instancePath, message, params }) => {
      const extra = params.additionalProperty ?? params.unevaluatedProperty;
      return `${instancePath || 'the value'} ${message}${extra === undefined ? '' : ` ("${extra}")`}`;
    });
  };
}

function compile(schema: Json): ValidateFunction {
  if (typeof schema === 'boolean') return new Ajv().compile(schema);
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
  throw new SuiteFault(`the schema is broken: ${reasonOf(problem)}`);
}

function compileAs(Draft: new (options: Options) => Ajv, schema: object): ValidateFunction {
  const notes: string[] = [];
  const note = (text: unknown) => notes.push(String(text));
  const logger = { log: note, warn: note, error: note };
  const ajv = new Draft({ allErrors: true, strict: false, strictSchema: 'log', ownProperties: true, logger });
  addFormats(ajv);
  ajv.addFormat('int64', true);
  const validate = ajv.compile(schema);
  // JSON Schema ignores keywords that it does not know, so a slip such as `requird` would check nothing.
  for (const [, keyword = ''] of notes.join('\n').matchAll(/unknown keyword: "(.*)"/g)) {
    const meant = keyword === 'example' ? undefined : nearMiss(keyword, Object.keys(ajv.RULES.keywords));
    if (meant !== undefined) throw new Error(`unknown keyword "${keyword}". Did you mean "${meant}"?`);
  }
  return validate;
}
