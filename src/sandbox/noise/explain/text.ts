import { diffArrays } from 'diff';
import { ALIGNMENT } from '../../thresholds.ts';
import { WHOLE_TIME } from '../clock/written.ts';
import { UUID } from '../families.ts';
import { JWT } from '../pattern.ts';
import type { Evidence, Piece } from './explanation.ts';
import { explainEqualTime, explainEqualWindow, explainWord, PLACEHOLDER } from './word.ts';

// Lines up two texts word by word, so that each part that differs is explained by itself.

/** These are found even inside a longer word, as in `order-<uuid>.png`. */
const SET_APART = new RegExp(String.raw`((?<![\w-])${JWT}|(?<![a-zA-Z\d])${UUID}(?![a-zA-Z\d])|${WHOLE_TIME})`);
/** A word, with the padding that base64 ends in; or any one other character. */
const WORD_OR_SIGN = /[\w+/.~%-]+(?:={1,2}(?![\w=%/.+-]))?|[\s\S]/g;

const LONG_NUMBER = /(?<![\w.])(\d{6,9})(?![\w.])/;

export function wordsOf(text: string): string[] {
  return text.split(SET_APART).flatMap((piece, index) => (index % 2 === 1 ? piece : (piece.match(WORD_OR_SIGN) ?? [])));
}

/** Undefined when there is nothing to explain. `withDates` also marks the dates that are equal today. */
export function explainText(old: string, now: string, evidence: Evidence, withDates: boolean): Piece[] | undefined {
  const dated = (text: string) =>
    text.split(SET_APART).flatMap((piece, index): Piece | Piece[] => {
      if (index % 2 === 1) return explainEqualTime(piece, evidence) ?? piece;
      return piece.split(LONG_NUMBER).map((part, at) => (at % 2 === 1 && explainEqualWindow(part, evidence)) || part);
    });
  const pieces = stretchesOf(old, now).flatMap(([ours, theirs]) => {
    if (ours !== theirs) return explainWord(ours, theirs, evidence);
    return withDates ? dated(ours) : ours;
  });
  return pieces.some((piece) => typeof piece !== 'string') ? pieces : undefined;
}

type Stretch = [ours: string[], theirs: string[]];

/** The texts, cut into stretches that are equal and stretches that differ. */
function stretchesOf(old: string, now: string): [string, string][] {
  if (old === now) return [[old, now]];
  const joined: [string, string][] = [];
  for (const [ours, theirs] of aligned(wordsOf(old), wordsOf(now))) {
    const [one, two, last] = [ours.join(''), theirs.join(''), joined.at(-1)];
    if (one === two && last && last[0] === last[1]) joined[joined.length - 1] = [last[0] + one, last[1] + two];
    else joined.push([one, two]);
  }
  return joined;
}

function aligned(ours: string[], theirs: string[]): Stretch[] {
  if (areBuiltAlike(ours, theirs)) return ours.map((word, index) => [[word], theirs.slice(index, index + 1)]);
  const [start, middle, end] = betweenEqualEnds(ours, theirs);
  return [start, ...alignedByEdits(...middle), end];
}

function alignedByEdits(ours: string[], theirs: string[]): Stretch[] {
  const changes = diffArrays(ours, theirs, { maxEditLength: ALIGNMENT.edits });
  if (changes === undefined) return [[ours, theirs]];

  const stretches: Stretch[] = [];
  let open: Stretch = [[], []];
  const close = () => {
    stretches.push(...(areBuiltAlike(...open) ? aligned(...open) : [open]));
    open = [[], []];
  };
  for (const { added, removed, value } of changes) {
    if (!added && !removed && (value.length >= ALIGNMENT.anchor || isSettled(open))) {
      close();
      stretches.push([value, value]);
      continue;
    }
    if (!added) open[0] = open[0].concat(value);
    if (!removed) open[1] = open[1].concat(value);
  }
  close();
  return stretches;
}

/** Whether they differ only where both have a word. */
function areBuiltAlike(ours: string[], theirs: string[]): boolean {
  const isWord = (text = '') => /\w/.test(text);
  return (
    ours.length === theirs.length &&
    ours.every((word, index) => word === theirs[index] || (isWord(word) && isWord(theirs[index])))
  );
}

/**
 * One long word in the place of another is a value of its own, however little stands between it and the next. So is
 * whatever stands in the place of a credential's placeholder.
 */
function isSettled([ours, theirs]: Stretch): boolean {
  const isOneLongWord = (words: string[]) => words.length === 1 && (words[0]?.length ?? 0) > ALIGNMENT.anchor;
  return isOneLongWord(ours) && (isOneLongWord(theirs) || (theirs.length > 0 && PLACEHOLDER.test(ours.join(''))));
}

function betweenEqualEnds(ours: string[], theirs: string[]): [Stretch, Stretch, Stretch] {
  const most = Math.min(ours.length, theirs.length);
  let [first, last] = [0, 0];
  while (first < most && ours[first] === theirs[first]) first++;
  while (first + last < most && ours.at(-1 - last) === theirs.at(-1 - last)) last++;
  const [start, end] = [ours.slice(0, first), ours.slice(ours.length - last)];
  return [
    [start, start],
    [ours.slice(first, ours.length - last), theirs.slice(first, theirs.length - last)],
    [end, end],
  ];
}
