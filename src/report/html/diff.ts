import { count } from '../../system/words.ts';
import { alignLines, type Row } from './align.ts';
import { type Content, html, type Markup } from './markup.ts';

const CONTEXT_LINES = 3;
const MAX_ROWS = 300;
const MAX_LINE_LENGTH = 2000;
const CONTEXT_CHARACTERS = 120;

export function sideBySide(expected: string, actual: string): Markup {
  return html`
    <table class="diff">
      <thead><tr><th scope="col">Expected</th><th scope="col">Actual</th></tr></thead>
      <tbody>${foldedRows(alignLines(expected, actual))}</tbody>
    </table>`;
}

function foldedRows(rows: Row[]): Markup[] {
  const shown: Markup[] = [];
  let index = 0;
  while (index < rows.length && shown.length < MAX_ROWS) {
    let end = index;
    while (rows[end]?.same) end++;
    const foldFrom = index === 0 ? 0 : index + CONTEXT_LINES;
    const foldTo = end === rows.length ? end : end - CONTEXT_LINES;
    if (foldTo - foldFrom > CONTEXT_LINES && end - index < rows.length) {
      shown.push(...rows.slice(index, foldFrom).map(tableRow), note(count(foldTo - foldFrom, 'identical line')));
      index = foldTo;
    }
    // The identical lines that are left, and the changed line after them.
    const next = rows.slice(index, Math.min(end + 1, index + MAX_ROWS));
    shown.push(...next.map(tableRow));
    index += next.length;
  }
  if (index < rows.length) shown.push(note(`${count(rows.length - index, 'more line')} in report.json`));
  return shown;
}

function note(text: string): Markup {
  return html`<tr><td class="fold" colspan="2">${text}</td></tr>`;
}

function tableRow({ same, expected, actual }: Row): Markup {
  if (same) return html`<tr><td>${clip(expected)}</td><td>${clip(actual)}</td></tr>`;
  return html`<tr>${changedCell('expected', expected, actual)}${changedCell('actual', actual, expected)}</tr>`;
}

function changedCell(side: 'expected' | 'actual', line: string | undefined, other: string | undefined): Markup {
  if (line === undefined) return html`<td class="absent"></td>`;
  return html`<td class="${side}">${other === undefined ? clip(line) : markDifference(line, other)}</td>`;
}

/** Marks what lies between the start and the end that two lines share, and keeps it in view however long they are. */
function markDifference(line: string, other: string): Content {
  const shorter = Math.min(line.length, other.length);
  let start = 0;
  while (start < shorter && line[start] === other[start]) start++;
  let shared = 0;
  while (start + shared < shorter && line.at(-1 - shared) === other.at(-1 - shared)) shared++;
  // Unrelated values share a character or two by chance.
  if (start + shared < 4) return clip(line);

  let end = line.length - shared;
  if (splitsPair(line, start)) start--;
  if (splitsPair(line, end)) end++;
  const from = line.length > MAX_LINE_LENGTH ? Math.max(0, start - CONTEXT_CHARACTERS) : 0;
  return [
    from > 0 && '…',
    line.slice(splitsPair(line, from) ? from + 1 : from, start),
    end > start && html`<mark>${clip(line.slice(start, end))}</mark>`,
    clip(line.slice(end), line.length > MAX_LINE_LENGTH ? CONTEXT_CHARACTERS : MAX_LINE_LENGTH),
  ];
}

function clip(text = '', length = MAX_LINE_LENGTH): string {
  return text.length > length ? `${text.slice(0, splitsPair(text, length) ? length - 1 : length)}…` : text;
}

function splitsPair(text: string, index: number): boolean {
  return (text.codePointAt(index - 1) ?? 0) > 0xffff;
}
