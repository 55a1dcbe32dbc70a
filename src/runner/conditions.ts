import { asText } from '../json/text.ts';
import { isNumber, isScalar, type Json } from '../json/value.ts';
import type { Conditions } from '../suite/model.ts';
import { inField, SuiteFault } from './faults.ts';
import { renderValue } from './render.ts';
import type { Values } from './scope.ts';

/** Flags, variable files and CSV cells give text, so a "no" comes in these spellings too. */
const FALSE_TEXT = /^\s*(?:false|no?|off|null|0(?:\.0+)?)?\s*$/i;
const EXPRESSION = /\s(?:[=!]==?|[<>]=?|=>|&&|\|\|)\s/;

/** Why a suite or a step is not to run, if it is not. An undefined variable in `when` throws, as it does anywhere. */
export function reasonToSkip({ skip, when }: Conditions, values: Values): string | undefined {
  if (skip !== undefined || when === undefined) return skip;
  return inField(['when'], () => isTrue(renderValue(when, values))) ? undefined : `when: ${when} is not true`;
}

function isTrue(value: Json): boolean {
  // A filter gives a list even for one match.
  if (Array.isArray(value) && value.length === 1) return isTrue(value[0] ?? null);
  if (!isScalar(value)) return Object.keys(value).length > 0;
  if (typeof value === 'string' && EXPRESSION.test(value))
    throw new SuiteFault(
      'the value for "when" is the text of an expression, and so always true. Compute it with a generator: () => …',
    );
  return isNumber(value) ? Number(String(value)) !== 0 : !FALSE_TEXT.test(asText(value));
}
