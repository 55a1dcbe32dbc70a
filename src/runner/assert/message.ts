import { includesText } from '../../json/compare.ts';
import { isScalar } from '../../json/value.ts';
import { SuiteFault } from '../faults.ts';
import { headerProblem, headerValues } from '../http/message.ts';
import { renderText } from '../render.ts';
import type { Check, CheckInput, Outcome } from './check.ts';
import { expectedNumber, expectedOf, expectedPattern, expectsPresence, soughtText } from './expected.ts';

/** A repeated header passes when one of its lines does, or all of them joined. */
function atHeader(input: CheckInput, verb: string, expected: string, test: (value: string) => boolean): Outcome {
  const name = renderText(input.assertion.key, input.values);
  if (headerProblem([name, '']))
    throw new SuiteFault(`no header can be named "${name}". Give only its name as the key`);
  const lines = headerValues(input.response.headers, name);
  const actual = lines.length === 0 ? undefined : lines.join(', ');
  const holds = actual !== undefined && (test(actual) || (lines.length > 1 && lines.some(test)));
  return {
    holds,
    unanswerable: actual === undefined,
    subject: `the header ${name}`,
    verb,
    expected,
    actual,
    plain: true,
  };
}

export const headerEqual: Check = (input) => {
  const { text } = expectedOf(input);
  const expected = soughtText(input);
  // An ETag's quotes are part of its value, though they also make it read as JSON.
  return atHeader(input, 'equal', expected, (line) => line === expected || line === text);
};

export const headerContains: Check = (input) => {
  const expected = soughtText(input);
  return atHeader(input, 'contain', expected, (value) => includesText(value, expected));
};

export const headerMatches: Check = (input) => {
  const { source, test } = expectedPattern(input);
  return atHeader(input, 'match', source, test);
};

export const headerExists: Check = (input) => {
  const wanted = expectsPresence(input);
  const outcome = atHeader(input, wanted ? 'exist' : 'be absent', '', () => true);
  return { ...outcome, holds: outcome.holds === wanted, expected: undefined, unanswerable: false };
};

export const bodyContains: Check = (input) => {
  if (input.assertion.not && !isScalar(input.assertion.expected ?? ''))
    throw new SuiteFault('body_contains looks for one text. Write an assertion for each, or use json_contains');
  const expected = soughtText(input);
  const { text, isBinary } = input.response;
  const actual = isBinary ? '(binary body)' : text || '(empty body)';
  return { holds: includesText(text, expected), subject: 'the body', verb: 'contain', expected, actual, plain: true };
};

export const responseTime: Check = (input) => {
  const limit = expectedNumber(input, '500');
  const { timeMs } = input.response;
  const [expected, actual] = [`${limit} ms`, `${Math.ceil(timeMs)} ms`];
  return { holds: timeMs <= limit, subject: 'the response', verb: 'take at most', expected, actual, plain: true };
};
