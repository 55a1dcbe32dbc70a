import { diffArrays } from 'diff';
import { prettyJson } from './pretty-json.ts';

/** One row of a side-by-side diff; a side is undefined where only the other has a line. */
export interface Row {
  same: boolean;
  expected: string | undefined;
  actual: string | undefined;
}

/** The search costs the square of the edits, and a run may have thousands of failures. */
const LIMITS = { maxEditLength: 200, timeout: 50 };

export function alignLines(expected: string, actual: string): Row[] {
  const left = linesOf(expected);
  const right = linesOf(actual);
  const rows: Row[] = [];
  let leftAt = 0;
  let rightAt = 0;
  const pair = (leftCount: number, rightCount: number) => {
    for (let index = 0; index < Math.max(leftCount, rightCount); index++) {
      const a = index < leftCount ? leftAt++ : -1;
      const b = index < rightCount ? rightAt++ : -1;
      rows.push({ same: left.keys[a] === right.keys[b], expected: left.lines[a], actual: right.lines[b] });
    }
  };

  let removed = 0;
  let added = 0;
  for (const change of diffArrays(left.keys, right.keys, LIMITS) ?? []) {
    if (change.removed) removed += change.count;
    else if (change.added) added += change.count;
    else {
      pair(removed, added);
      pair(change.count, change.count);
      removed = added = 0;
    }
  }
  // The last changes; or, when the search gave up, every line with the one opposite.
  pair(left.lines.length - leftAt, right.lines.length - rightAt);
  return rows;
}

/** `keys` is what is compared: neither the order of an object's members nor the comma after one is a difference. */
function linesOf(text: string): { lines: string[]; keys: string[] } {
  const json = prettyJson(text, { sortKeys: true });
  const lines = (json ?? text).split('\n');
  return { lines, keys: json ? lines.map((line) => (line.endsWith(',') ? line.slice(0, -1) : line)) : lines };
}
