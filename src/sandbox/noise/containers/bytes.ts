import { isObject, type Json } from '../../../json/value.ts';
import { ALIGNMENT } from '../../thresholds.ts';

// Bytes in no format that we can decode.

/** The bytes in a value, where it is one of the ways in which a recording holds bytes. */
export function bytesIn(value: Json | undefined): Buffer | undefined {
  if (typeof value === 'string') {
    // PostgreSQL writes `\x00ff`, and MySQL's X'00ff' comes as its digits alone.
    const digits = value.startsWith('\\x') ? value.slice(2) : value.length > 64 ? value : '';
    return digits.length % 2 === 0 && /^[\da-f]+$/.test(digits) ? Buffer.from(digits, 'hex') : undefined;
  }
  if (!isObject(value) || Object.keys(value).length !== 1) return undefined;
  if (typeof value.hex === 'string') return Buffer.from(value.hex, 'hex');
  return typeof value.base64 === 'string' ? Buffer.from(value.base64, 'base64') : undefined;
}

/** Runs of other bytes, in hex, by turns with runs of text: `00 01 "Total 42" ff` gives ["0001", "Total 42", "ff"]. */
export function stringsIn(bytes: Buffer): string[] {
  const runs = bytes.toString('latin1').split(/([\t\n\r -~]{4,})/);
  return runs.map((run, index) => (index % 2 === 1 ? run : Buffer.from(run, 'latin1').toString('hex')));
}

/** The first and the last byte of a range. */
export type Range = [first: number, last: number];

const isText = (byte = 0) => byte >= 0x20 && byte < 0x7f;
const isInWord = (byte = 0) => /[\w:.+-]/.test(String.fromCharCode(byte));

/** Where two runs of bytes of one length differ. A range takes in the neighbours that may be equal by chance. */
export function differingRanges(one: Buffer, two: Buffer): Range[] {
  const ranges: Range[] = [];
  for (let at = 0; at < one.length; at++) {
    if (one[at] === two[at]) continue;
    const isWritten = isInWord(one[at]) && isInWord(two[at]) && [at - 1, at + 1].some((side) => isInWord(one[side]));
    const reach = (step: number) => {
      const goesOn = (next: number) =>
        isWritten ? isInWord(one[next]) : Math.abs(next - at) < ALIGNMENT.bytePadding && !isInText(one, next, step);
      let end = at;
      while (one[end + step] !== undefined && goesOn(end + step)) end += step;
      return end;
    };
    const [first, last, previous] = [reach(-1), reach(1), ranges.at(-1)];
    if (previous && first <= previous[1] + 1) previous[1] = Math.max(last, previous[1]);
    else ranges.push([first, last]);
    if (isWritten) at = last;
  }
  return ranges;
}

/** Whether a run of text starts at this byte, going in this direction. */
function isInText(bytes: Buffer, at: number, step: number): boolean {
  return [0, 1, 2, 3, 4].every((distance) => isText(bytes[at + distance * step]));
}

/** The first place at which two runs of bytes differ outside the ranges; undefined if there is none. */
export function firstDifference(one: Buffer, two: Buffer, ranges: readonly Range[]): number | undefined {
  const [ours, theirs] = [Buffer.from(one), Buffer.from(two)];
  for (const [first, last] of ranges)
    for (const bytes of [ours, theirs]) bytes.fill(0, Math.min(first, bytes.length), Math.min(last + 1, bytes.length));
  return ours.equals(theirs) ? undefined : commonStart(ours, theirs);
}

export function commonStart(one: Uint8Array, two: Uint8Array): number {
  let length = 0;
  while (length < one.length && one[length] === two[length]) length++;
  return length;
}
