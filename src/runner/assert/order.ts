import { compareNumbers } from '../../json/compare.ts';
import { asText } from '../../json/text.ts';
import { type ExactNumber, isScalar, type Json, numberFromText } from '../../json/value.ts';
import { SuiteFault } from '../faults.ts';
import { textOfValue } from '../render.ts';
import type { Check } from './check.ts';
import { expectedOf } from './expected.ts';
import { atPath, LIST_FOR_A_VALUE } from './json.ts';

export const jsonGreaterThan = comparison('be greater than', (order) => order > 0);
export const jsonLessThan = comparison('be less than', (order) => order < 0);
export const jsonAtLeast = comparison('be at least', (order) => order >= 0);
export const jsonAtMost = comparison('be at most', (order) => order <= 0);

function comparison(verb: string, test: (order: number) => boolean): Check {
  return (input) => {
    const written = textOfValue(expectedOf(input).value);
    const bound = asNumber(written);
    if (bound === undefined)
      throw new SuiteFault(`${input.assertion.type} expects a number such as 10, not "${written}"`);
    return atPath(input, verb, bound, (actual, isList) => {
      if (isList) return LIST_FOR_A_VALUE;
      const number = asNumber(actual);
      if (number === undefined) return { holds: false, unanswerable: true, detail: 'it is not a number' };
      return { holds: test(compareNumbers(number, bound)) };
    });
  };
}

/** Prices, cells of a CSV file and whatever a pattern finds come as text. */
function asNumber(value: Json): number | ExactNumber | undefined {
  const text = isScalar(value) ? asText(value).trim() : '';
  return /^-?\d+(?:\.\d+)?(?:e[+-]?\d+)?$/i.test(text) ? numberFromText(text) : undefined;
}
