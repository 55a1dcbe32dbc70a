import { asText, stringifyJson } from '../../json/text.ts';
import type { Json } from '../../json/value.ts';
import { type AssertionType, ignoresKey, isStatusAssertion } from '../../suite/assertion-types.ts';
import type { Assertion, Step } from '../../suite/model.ts';
import { inside, type Place } from '../../suite/source.ts';
import { SuiteFault, toFailure } from '../faults.ts';
import type { HttpResponse } from '../http/message.ts';
import type { Failure } from '../results.ts';
import type { Check, CheckInput, Outcome } from './check.ts';
import * as json from './json.ts';
import * as message from './message.ts';
import * as order from './order.ts';
import { customFunction, schema } from './programmed.ts';
import { statusCode, statusCodeClass, statusCodeIn } from './status.ts';

const CHECKS: Record<AssertionType, Check> = {
  status_code: statusCode,
  status_code_class: statusCodeClass,
  status_code_in: statusCodeIn,
  json_equal: json.jsonEqual,
  json_strict_equal: json.jsonStrictEqual,
  json_contains: json.jsonContains,
  json_array_contains: json.jsonArrayContains,
  json_exists: json.jsonExists,
  json_type: json.jsonType,
  json_length: json.jsonLength,
  json_matches: json.jsonMatches,
  json_greater_than: order.jsonGreaterThan,
  json_less_than: order.jsonLessThan,
  json_at_least: order.jsonAtLeast,
  json_at_most: order.jsonAtMost,
  header_equal: message.headerEqual,
  header_contains: message.headerContains,
  header_exists: message.headerExists,
  header_matches: message.headerMatches,
  body_contains: message.bodyContains,
  response_time: message.responseTime,
  schema,
  custom_functions: customFunction,
};

const MISSING = '(missing)';
const KEY_REMEDY = 'Remove it, or check that value with json_equal or json_contains';

/** The line that a person would edit. */
function placeOfAssertion(step: Step, { index, fromString }: Assertion): Place {
  return inside(step.at, 'assert', index, fromString ? 'expected_string' : 'expected');
}

/** The failure of one assertion, if it fails. A `LostValue` passes through. */
export async function evaluate(step: Step, input: CheckInput): Promise<Failure | undefined> {
  const { type, key, not, index, expected } = input.assertion;
  try {
    if (ignoresKey(input.assertion)) throw new SuiteFault(`${type} takes no "key", and would ignore it. ${KEY_REMEDY}`);
    const outcome = await CHECKS[type](input);
    if (!outcome.unanswerable && outcome.holds !== not) return undefined;
    return { type, key, assertionIndex: index, at: placeOfAssertion(step, input.assertion), ...describe(outcome, not) };
  } catch (error) {
    const failure = toFailure(error, type, placeOfAssertion(step, input.assertion));
    const written = failure.actual === undefined || expected === undefined ? undefined : asText(expected);
    return { ...failure, key, assertionIndex: index, expected: written };
  }
}

function describe({ subject, verb, expected, actual, plain, detail }: Outcome, not: boolean) {
  const show = (value: Json) => (plain ? asText(value) : stringifyJson(value));
  const wish = `${not ? 'not ' : ''}${verb}`;
  const object = expected === undefined || verb === 'fit the schema' ? '' : ` ${brief(show(expected))}`;
  const came = actual === undefined ? 'it is missing' : `got ${brief(show(actual), 'another')}`;
  return {
    blame: 'app' as const,
    message: `${subject} should ${wish}${object}, but ${detail ? `${came}: ${detail}` : came}`,
    expected: expected === undefined ? `(should ${wish})` : `${not ? 'not ' : ''}${show(expected)}`,
    actual: actual === undefined ? MISSING : show(actual),
  };
}

/** A long value is left out whole. A part of it could be a part of a secret, which masking would not know. */
function brief(text: string, which = 'the expected'): string {
  return text.length <= 80 && !text.includes('\n') ? text : `${which} value`;
}

/** What stands in for a status assertion in a step that has none. */
export function checkImpliedStatus(step: Step, { status }: HttpResponse): Failure | undefined {
  if (step.assert.some(({ type }) => isStatusAssertion(type))) return undefined;
  const sample = step.response?.status;
  if (sample === undefined ? status < (step.events ? 300 : 500) : status === sample) return undefined;
  const failure = { type: 'status_code', blame: 'app', actual: String(status) } as const;
  if (sample === undefined && step.events)
    return { ...failure, message: `the app answered ${status}, and not with a feed`, expected: '2xx', at: step.at };
  if (sample === undefined) {
    const message = `the app answered ${status}; a step that wants a 5xx must assert it`;
    return { ...failure, message, expected: 'not 5xx', at: step.at };
  }
  const message = `the status should be ${sample}, as in the step's response, but got ${status}`;
  return { ...failure, message, expected: String(sample), at: inside(step.at, 'response', 'status') };
}
