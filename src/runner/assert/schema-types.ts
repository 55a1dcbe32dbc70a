import { isObject, type Json, type JsonObject, member, typeOf } from '../../json/value.ts';
import { listOf, objectOf, oneOrMany } from '../../suite/fields.ts';

// A keyword of JSON Schema holds for any value of another type than its own: a list has all the `required` members, and
// the `minLength` of a text. These are the two ways in which a schema then checks less than it seems to.

const KEYWORDS_BY_TYPE = {
  object: 'required properties additionalProperties patternProperties minProperties maxProperties propertyNames',
  array: 'items prefixItems contains minItems maxItems uniqueItems',
  string: 'minLength maxLength pattern',
  number: 'minimum maximum exclusiveMinimum exclusiveMaximum multipleOf',
};
const TYPE_OF_KEYWORD = new Map(
  Object.entries(KEYWORDS_BY_TYPE).flatMap(([type, keywords]) =>
    keywords.split(' ').map((keyword) => [keyword, type] as const),
  ),
);
const SETTLES_THE_TYPE = ['type', '$ref', 'const', 'enum', 'allOf', 'anyOf', 'oneOf', 'if'];
const HOLDS_SCHEMAS = [
  'items',
  'prefixItems',
  'contains',
  'additionalProperties',
  'allOf',
  'anyOf',
  'oneOf',
  'not',
  'if',
  'then',
  'else',
];
const MAPS_TO_SCHEMAS = ['properties', 'patternProperties', 'definitions', '$defs'];

function typedKeywords(schema: JsonObject): string[] {
  return Object.keys(schema).filter((keyword) => TYPE_OF_KEYWORD.has(keyword));
}

/** Says where a keyword stands beside a `type` for which it means nothing. */
export function keywordForAnotherType(schema: Json | undefined): string | undefined {
  if (!isObject(schema)) return undefined;
  const types = oneOrMany(schema.type ?? []).map((type) => (type === 'integer' ? 'number' : type));
  const idle =
    types.length > 0 && typedKeywords(schema).find((keyword) => !types.includes(TYPE_OF_KEYWORD.get(keyword) ?? ''));
  if (idle)
    return `"${idle}" is for the type ${TYPE_OF_KEYWORD.get(idle)}, and does nothing for ${oneOrMany(schema.type ?? []).join(' or ')}`;
  const inner = [
    ...HOLDS_SCHEMAS.flatMap((keyword) => oneOrMany(schema[keyword] ?? [])),
    ...MAPS_TO_SCHEMAS.flatMap((keyword) => Object.values(objectOf(schema[keyword]))),
  ];
  return inner.map(keywordForAnotherType).find(Boolean);
}

/** Says where a schema without a `type` meets a value that none of its keywords is for. A member may be null. */
export function valueOfAnotherType(schema: Json | undefined, value: Json, place = ''): string | undefined {
  if (!isObject(schema) || (value === null && place !== '')) return undefined;
  const keywords = typedKeywords(schema);
  const isOpen = keywords.length > 0 && !SETTLES_THE_TYPE.some((keyword) => keyword in schema);
  if (isOpen && !keywords.some((keyword) => TYPE_OF_KEYWORD.get(keyword) === typeOf(value))) {
    const remedy = Array.isArray(value) ? 'for each item, put it under "items"' : 'add the "type" that is meant';
    return `"${keywords[0]}" checks nothing at ${place || 'the value'}, whose type is ${typeOf(value)}; ${remedy}`;
  }
  const properties = objectOf(schema.properties);
  const inner = [
    ...listOf(value).map((item, index) => valueOfAnotherType(schema.items, item, `${place}/${index}`)),
    ...Object.entries(objectOf(value)).map(([name, item]) =>
      valueOfAnotherType(member(properties, name), item, `${place}/${name}`),
    ),
  ];
  return inner.find(Boolean);
}
