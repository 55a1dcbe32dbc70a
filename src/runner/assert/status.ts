import { asText } from '../../json/text.ts';
import { SuiteFault } from '../faults.ts';
import type { Check, CheckInput, Outcome } from './check.ts';
import { expectedOf, expectedText } from './expected.ts';

function outcome({ response }: CheckInput, holds: boolean, verb: string, expected: string): Outcome {
  return { holds, subject: 'the status', verb, expected, actual: response.status, plain: true };
}

function code(text: string, type: string): string {
  const digits = /^([1-5]\d\d)(?:\.0+)?$/.exec(text.trim())?.[1];
  if (digits !== undefined) return digits;
  throw new SuiteFault(`${type} expects status codes such as 201, not "${text}"`);
}

export const statusCode: Check = (input) => {
  const expected = code(expectedText(input), 'status_code');
  return outcome(input, Number(expected) === input.response.status, 'be', expected);
};

export const statusCodeClass: Check = (input) => {
  const text = expectedText(input).trim();
  const digit = /^([1-5])(?:xx)?$/i.exec(text)?.[1];
  if (digit === undefined) throw new SuiteFault(`status_code_class expects a class such as 2xx, not "${text}"`);
  return outcome(input, Math.floor(input.response.status / 100) === Number(digit), 'be', `${digit}xx`);
};

export const statusCodeIn: Check = (input) => {
  const { value, parsed = value } = expectedOf(input);
  const written = Array.isArray(parsed) && parsed.length > 0 ? parsed.map(asText) : asText(parsed).split(',');
  const codes = written.map((text) => code(text, 'status_code_in'));
  return outcome(input, codes.includes(String(input.response.status)), 'be one of', codes.join(', '));
};
