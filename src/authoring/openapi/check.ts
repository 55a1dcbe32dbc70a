import { Ajv2020, type ValidateFunction } from 'ajv/dist/2020.js';
import addFormats from 'ajv-formats';
import { isObject, type Json, type JsonObject, mapValues, withDoubles } from '../../json/value.ts';
import { listOf, objectOf } from '../../suite/fields.ts';
import { withDeadline } from '../../system/deadline.ts';
import { reasonOf } from '../../system/errors.ts';

// The keywords that hold one schema, a list of them, a mapping of them, and none.
const ONE = /^(?:items|additionalProperties|unevaluatedProperties|not|if|then|else|contains|propertyNames)$/;
const MANY = /^(?:allOf|anyOf|oneOf|prefixItems)$/;
const NAMED = /^(?:properties|patternProperties|dependentSchemas)$/;
const PLAIN = new Set(
  `type enum const format pattern required multipleOf uniqueItems dependentRequired exclusiveMinimum exclusiveMaximum
   minimum maximum minLength maxLength minItems maxItems minProperties maxProperties minContains maxContains`.split(
    /\s+/,
  ),
);

/** Checks responses against the spec's schemas, compiling each once. */
export class SchemaChecker {
  private readonly ajv = addFormats(
    new Ajv2020({ allErrors: true, strict: false, logger: false, validateSchema: false, unicodeRegExp: false }),
  );
  private readonly compiled = new Map<Json, ValidateFunction>();

  breaches(schema: Json, value: Json): string[] {
    try {
      const validate = this.compiled.get(schema) ?? this.ajv.compile(asJsonSchema(schema));
      this.compiled.set(schema, validate);
      if (withDeadline('the schema check', () => validate(withDoubles(value)))) return [];
      return (validate.errors ?? []).map(({ instancePath, message }) => `${instancePath || 'the body'} ${message}`);
    } catch (error) {
      return [`the spec's schema cannot be checked: ${reasonOf(error)}`];
    }
  }
}

/** JSON Schema 2020-12, from any of the three dialects. Each part is a definition, so that cycles need no other care. */
function asJsonSchema(root: Json): JsonObject {
  const $defs: JsonObject = {};
  const names = new Map<Json, string>();
  const refer = (schema: Json): Json => {
    if (!isObject(schema)) return schema !== false;
    if (!names.has(schema)) {
      const name = `s${names.size}`;
      names.set(schema, name);
      $defs[name] = convert(schema, refer);
    }
    return { $ref: `#/$defs/${names.get(schema)}` };
  };
  return { allOf: [refer(root)], $defs };
}

function convert(schema: JsonObject, refer: (schema: Json) => Json): Json {
  const own: JsonObject = {};
  for (const [key, value] of Object.entries(schema)) {
    if (Array.isArray(value) && (MANY.test(key) || key === 'items'))
      own[key === 'items' ? 'prefixItems' : key] = value.map(refer);
    else if (ONE.test(key)) own[key] = refer(value);
    else if (NAMED.test(key)) own[key] = mapValues(objectOf(value), refer);
    else if (PLAIN.has(key)) own[key] = withDoubles(value);
  }
  for (const [flag, bound] of [
    ['exclusiveMinimum', 'minimum'],
    ['exclusiveMaximum', 'maximum'],
  ] as const) {
    if (own[flag] === true && own[bound] !== undefined) own[flag] = own[bound];
    else if (typeof own[flag] === 'boolean') delete own[flag];
  }
  if (own.type === 'file') delete own.type;
  // What is only written is in no response.
  own.required = listOf(own.required).filter(
    (name) => objectOf(objectOf(schema.properties)[String(name)]).writeOnly !== true,
  );
  return schema.nullable === true || schema['x-nullable'] === true ? { if: { type: 'null' }, else: own } : own;
}
