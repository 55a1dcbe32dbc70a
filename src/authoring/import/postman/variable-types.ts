import type { JsonObject } from '../../../json/value.ts';
import { parseTemplate, placeholdersIn, wholePlaceholder } from '../../../suite/template.ts';
import { type Surroundings, Unknown } from './terms.ts';

/**
 * Two kinds of variable have another type here than in Postman. A CSV cell is text here, and may be a number there; what
 * an older setter stored is text there, and may be a number here. An assertion on one of them must not compare types.
 */
export function withVariableTypes(assertion: JsonObject, kindOf: Surroundings['kindOf']): JsonObject {
  const { type, expected } = assertion;
  const differs = placeholdersIn(expected).some((variable) => /^(?:cell|stringified)$/.test(kindOf(variable) ?? ''));
  if (!differs || (type !== 'json_strict_equal' && type !== 'schema')) return assertion;
  if (typeof expected !== 'string') throw new Unknown();
  return wholePlaceholder(parseTemplate(expected)) === undefined ? assertion : { ...assertion, type: 'json_equal' };
}
