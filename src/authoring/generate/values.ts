import { type Json, type JsonObject, mapScalars } from '../../json/value.ts';
import { listOf, numberOf } from '../../suite/fields.ts';
import { isGenerator } from '../../suite/model.ts';
import { asLiteral, placeholdersIn } from '../../suite/template.ts';
import type { Variables } from '../variables.ts';
import { flatten, propertiesOf, requiredOf } from './schema.ts';
import { CannotMake, stringFor } from './strings.ts';

const MAX_DEPTH = 8;

const literal = (value: Json) =>
  mapScalars(value, (scalar) => (typeof scalar === 'string' ? asLiteral(scalar) : scalar));

/** A value that fits a schema. One that is new in each run becomes a variable, so that later steps can look for it. */
export function valueFor(name: string, written: Json | undefined, variables: Variables, depth = 0): Json {
  if (depth > MAX_DEPTH) throw new CannotMake(`"${name}" requires itself without end`);
  const schema = flatten(written);
  const given = schema.example ?? listOf(schema.examples)[0] ?? schema.default;
  if (schema.const !== undefined || schema.enum)
    return literal(schema.const ?? given ?? listOf(schema.enum)[0] ?? null);
  switch (schema.type) {
    case 'object': {
      const properties = propertiesOf(schema);
      return Object.fromEntries(
        fieldsToSend(schema, depth).map((key) => [key, valueFor(key, properties[key], variables, depth + 1)]),
      );
    }
    case 'array':
      return Array.from(
        { length: Math.min(numberOf(schema.minItems) || (depth < 3 ? 1 : 0), numberOf(schema.maxItems) ?? 100, 100) },
        () => valueFor(name, schema.items, variables, depth + 1),
      );
    case 'integer':
    case 'number':
      return given ?? numberFor(schema);
    case 'boolean':
      return given ?? true;
    case 'null':
      return null;
    case 'file':
      throw new CannotMake(`"${name}" is a file`);
    case 'string': {
      const text = stringFor(name, schema);
      return isGenerator(text) || placeholdersIn(text).length > 0 ? variables.add(name, text) : text;
    }
    default:
      throw new CannotMake(`"${name}" has the unknown type "${schema.type}"; correct the spec`);
  }
}

/** The required fields; or, where a body requires none, its plain ones. */
export function fieldsToSend(schema: Json | undefined, depth = 0): string[] {
  const required = requiredOf(schema);
  if (required.length > 0 || depth > 0) return required;
  return Object.entries(propertiesOf(schema)).flatMap(([name, property]) => {
    const { readOnly, type, format } = flatten(property);
    const isPlain = type !== 'object' && type !== 'array' && type !== 'file' && format !== 'binary';
    return isPlain && !readOnly && !/^id$|_id$|Id$/.test(name) ? name : [];
  });
}

function numberFor({ type, minimum, maximum, exclusiveMinimum, exclusiveMaximum, multipleOf }: JsonObject): number {
  const [low, high] = [
    numberOf(exclusiveMinimum) ?? numberOf(minimum) ?? -Infinity,
    numberOf(exclusiveMaximum) ?? numberOf(maximum) ?? Infinity,
  ];
  const step = numberOf(multipleOf) ?? (type === 'number' && high - low <= 1 ? (high - low) / 2 : 1);
  const isOpen = (flag: Json | undefined) => flag !== undefined && flag !== false;
  const least = (isOpen(exclusiveMinimum) ? Math.floor(low / step) + 1 : Math.ceil(low / step)) * step;
  const most = (isOpen(exclusiveMaximum) ? Math.ceil(high / step) - 1 : Math.floor(high / step)) * step;
  return step > 0 ? Math.min(Math.max(step, least), most) : low;
}
