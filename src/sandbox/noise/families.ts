import { percentDecoded } from '../../system/escapes.ts';
import { DAY, MADE } from '../thresholds.ts';
import { LOST } from './field.ts';

// A value that the app makes is new in each run, but stays in its family: a UUID does not turn into a password.

export const UUID = String.raw`[\da-fA-F]{8}(?:-[\da-fA-F]{4}){3}-[\da-fA-F]{12}`;
const NUMBER = String.raw`-?\d+(?:\.\d+)?(?:[eE][+-]?\d+)?`;

/** What each family's values look like. */
export const SHAPES = {
  uuid: UUID,
  number: NUMBER,
  digits: String.raw`-?\d+`,
  hex: String.raw`[\da-fA-F]+`,
  base36: String.raw`[a-z\d_-]+`,
  base64: String.raw`[\w+/.~%-]+={0,2}`,
  ascii: '[!-~]+',
};
export type Family = keyof typeof SHAPES;

/** From the narrowest, each with the share of the next one's characters that it has. */
const ALPHABETS: [Family, share: number][] = [
  ['digits', 10 / 16],
  ['hex', 16 / 36],
  ['base36', 38 / 64],
  ['base64', 0],
];
const WHOLE = new Map(Object.entries(SHAPES).map(([family, shape]) => [family, new RegExp(`^${shape}$`)]));

export interface Made {
  family: Family;
  /** Of the two samples. Families whose values have one length, or any, have none. */
  lengths?: [shortest: number, longest: number];
}

export function isOf(family: Family, text: string): boolean {
  return WHOLE.get(family)?.test(text) ?? false;
}

/**
 * The narrowest family that two values are in by more than chance: `("9f86d081", "2c26b46b")` gives hex of length 8.
 * Undefined when they do not look made at all.
 */
export function familyOf(one: string, two: string): Made | undefined {
  const both = (family: Family) => isOf(family, one) && isOf(family, two);
  if ([one, two].some((text) => LOST.test(text) || text.length > MADE.longest)) return undefined;
  if (both('uuid')) return { family: 'uuid' };
  if (both('number') && /\./.test(one + two)) return { family: 'number' };
  const sizes = [one, two].map(lengthOf);
  const lengths: Made['lengths'] = [Math.min(...sizes), Math.max(...sizes)];
  // Short numbers are counters and durations far more often than hex that happens to have no letter.
  if (both('digits') && (lengths[0] < MADE.distinct || lengths[0] !== lengths[1])) return { family: 'digits', lengths };
  if (lengths[1] > 2 * lengths[0] + MADE.lengthSlack.characters) return undefined;
  const proven = ALPHABETS.find(([family, share]) => both(family) && share ** (one + two).length < MADE.chance);
  if (proven) return { family: proven[0], lengths };
  return both('ascii') && lengths[0] > MADE.distinct ? { family: 'ascii', lengths } : undefined;
}

/** Why a value is not of the family; undefined when it is. */
export function misfit({ family, lengths }: Made, text: string): string | undefined {
  if (LOST.test(text)) return 'the app has lost the value that it made here';
  if (text.length > MADE.distinct + 1 && /^(.)\1*$/.test(text.replaceAll('-', '')) && family !== 'number')
    return 'the app made a random value here, and this one is not';
  if (lengths === undefined) return undefined;
  const [shortest, longest] = lengths;
  const { characters, share } = MADE.lengthSlack;
  // Two samples that differ in length show that others may differ more.
  const slack = Math.max(characters, shortest * share) + 2 * (longest - shortest);
  const length = lengthOf(text);
  if (length >= shortest - slack && length <= longest + slack) return undefined;
  return `the app made a value of ${shortest} characters here, and this one has ${length}`;
}

/** Escapes make a random value longer by chance. */
function lengthOf(text: string): number {
  return percentDecoded(text).length;
}

/** Whether a value could be said aloud, as "cached" and "HIT" can. Two such values are a choice, and not an id. */
export function isWord(text: string): boolean {
  const parts = text.split(/[_.-]|(?<=[a-z])(?=[A-Z][a-z])/);
  return parts.every((part) => /^(?:[A-Z]?[a-z]+|[A-Z]+)$/.test(part) && !/[^aeiouy]{5}|^[^aeiouy]+$/i.test(part));
}

const BASE62 = '0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz';

/**
 * Whether a token holds the second in which it was made, as signed cookies and form tokens do. Two such tokens are
 * equal if they are made within one second, and differ otherwise, so neither says anything.
 */
export function holdsItsSecond(token: string, now: number): boolean {
  const seconds = token
    .split(/[.:|]/)
    .flatMap((part) => [
      Number(part),
      /^[\w-]{6}$/.test(part) ? Buffer.from(part.padEnd(8, 'A'), 'base64url').readUInt32BE() : 0,
      /^[a-z\d]{6}$/i.test(part) ? [...part].reduce((sum, digit) => sum * 62 + BASE62.indexOf(digit), 0) : 0,
      Number.parseInt(/[\da-f]{24}([\da-f]{8})\W*$/.exec(part)?.[1] ?? '', 16),
    ]);
  return seconds.some((second) => Math.abs(second - now) < DAY);
}

/** The lengths, in seconds, of the windows that rate limiters and caches count. */
const WINDOWS = [2, 3, 4, 5, 6, 10, 12, 15, 20, 30, 60, 120, 300, 600, 900, 1800, 3600];

/** If a number counts such windows since 1970, up to about now, their length: `Math.floor(seconds / 60)` gives 60. */
export function windowCountedBy(text: string, now: number): number | undefined {
  const isRecent = (length: number) => Math.abs(Number(text) * length - now) <= Math.max(2 * length, MADE.windowsBack);
  return /^\d+$/.test(text) ? WINDOWS.find(isRecent) : undefined;
}
