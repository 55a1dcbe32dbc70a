import { asText, parseJson } from '../../json/text.ts';
import { isScalar, type Json } from '../../json/value.ts';
import { parseTemplate, wholePlaceholder } from '../../suite/template.ts';
import { SuiteFault } from '../faults.ts';
import { compilePattern } from '../pattern.ts';
import { looksLikeJson, renderJsonText, renderPattern, renderText, renderValue } from '../render.ts';
import type { CheckInput } from './check.ts';

export interface Expected {
  /** With its type: `expected` as written, `expected_string` parsed where it parses. */
  value: Json;
  /** When the author wrote text: that text, and the JSON that it reads as. */
  text?: string;
  parsed?: Json | undefined;
}

export function expectedOf({ assertion: { expected = null, fromString }, values }: CheckInput): Expected {
  if (typeof expected !== 'string' || wholePlaceholder(parseTemplate(expected))) {
    return { value: renderValue(expected, values) };
  }
  // A fragment such as `"name":"{{name}}"` is looked for in JSON text, so its values are escaped like JSON too.
  const text =
    looksLikeJson(expected) || /^\s*"/.test(expected) ? renderJsonText(expected, values) : renderText(expected, values);
  const parsed = parseJson(text);
  if (fromString && parsed !== undefined) return { value: parsed, text, parsed };
  // `expected: "null"` is a text, and never the null of a response.
  return { value: text, text, parsed: parsed ?? undefined };
}

export function expectedText(input: CheckInput): string {
  const { value, text } = expectedOf(input);
  return typeof value === 'string' ? value : (text ?? asText(value));
}

/** A text to look for. YAML reads `expected: #5` as null, and the word "null" is not what its author wants found. */
export function soughtText(input: CheckInput): string {
  if (input.assertion.expected !== null) return expectedText(input);
  throw new SuiteFault('"expected" is empty. If it starts with #, YAML took it for a comment: put it in quotes');
}

export function expectedNumber(input: CheckInput, example: string): number {
  const text = expectedText(input).trim();
  if (/^\d+(?:\.\d+)?$/.test(text)) return Number(text);
  throw new SuiteFault(`${input.assertion.type} expects a number such as ${example}, not "${text}"`);
}

/** For `json_exists` and `header_exists`, where `expected: false` asks for absence. */
export function expectsPresence(input: CheckInput): boolean {
  const text = input.assertion.expected === undefined ? '' : expectedText(input);
  if (['', 'null', 'true', 'false'].includes(text)) return text !== 'false';
  throw new SuiteFault(
    `${input.assertion.type} compares no value; leave "expected" out, or use an assertion that does`,
  );
}

function writtenPattern({ expected = null, fromString }: CheckInput['assertion']): string {
  if (!isScalar(expected)) throw new SuiteFault('the pattern is broken: it must be text. Put it in quotes');
  const text = asText(expected ?? '');
  const parsed = fromString ? parseJson(text) : undefined;
  return typeof parsed === 'string' ? parsed : text;
}

/** Between them these have no character in common, so a pattern that is found in all of them is found in any text. */
const UNLIKE_TEXTS = ['', 'Az', '09', ' \u0001~'];

/** The expected pattern, and a test of a text against it. */
export function expectedPattern({ assertion, values }: CheckInput): { source: string; test(text: string): boolean } {
  const source = renderPattern(writtenPattern(assertion), values);
  const search = compilePattern(source);
  const isFound = (text: string) => search(text) !== null;
  // Only a match of no length can be there whatever the text is, as that of `\d*` is. A negative lookahead is such a
  // match too, but it is there to exclude something.
  const mayBeEmpty = /[*?|^$]|\{0/.test(source) && !/^\/|^\^.*\$$|\(\?<?!/.test(source);
  const test = (text: string) => {
    if (!mayBeEmpty || !UNLIKE_TEXTS.every(isFound)) return isFound(text);
    throw new SuiteFault(
      `the pattern ${source} is found in any text. Put it between ^ and $, or check only that the value exists`,
    );
  };
  return { source, test };
}
