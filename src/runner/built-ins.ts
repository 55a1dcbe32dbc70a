import { randomInt, randomUUID } from 'node:crypto';
import type { Json } from '../json/value.ts';
import type { BuiltIn } from '../suite/template.ts';

const LETTERS = 'abcdefghijklmnopqrstuvwxyz';
const LETTERS_AND_DIGITS = `${LETTERS}0123456789`;

/** Starts with a letter, so that it never reads as a number. */
function randomString(): string {
  let text = LETTERS.charAt(randomInt(LETTERS.length));
  while (text.length < 12) text += LETTERS_AND_DIGITS.charAt(randomInt(LETTERS_AND_DIGITS.length));
  return text;
}

export const MAKE_BUILT_IN: Record<BuiltIn, () => Json> = {
  $uuid: () => randomUUID(),
  $timestamp: () => Math.floor(Date.now() / 1000),
  $isoTimestamp: () => new Date().toISOString(),
  // Fits a 32-bit column, and is long enough not to collide between runs.
  $randomInt: () => randomInt(1_000_000, 1_000_000_000),
  $randomString: randomString,
  $randomEmail: () => `${randomString()}@example.com`,
};
