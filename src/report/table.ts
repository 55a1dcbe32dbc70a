import { stripVTControlCharacters } from 'node:util';
import type { Paint } from '../system/terminal.ts';

/** Aligned columns without borders, which read as well through a pipe as on a terminal. Cells must be printable. */
export function table(head: string[], rows: string[][], paint: Paint): string {
  if (rows.length === 0) return '';
  const lines = [head.map((title) => paint.dim(title)), ...rows];
  const widths = head.map((_, column) => lines.reduce((most, cells) => Math.max(most, widthOf(cells[column])), 0));
  const padded = (cell: string, column: number) => `  ${cell}${' '.repeat((widths[column] ?? 0) - widthOf(cell))}`;
  return lines.map((cells) => cells.slice(0, head.length).map(padded).join('').trimEnd()).join('\n');
}

const NARROW = /^[ -\u02ff✓✗…›]*$/;

/** In terminal columns. Unicode's tables take long to load, so text that needs none does not touch them. */
function widthOf(cell = ''): number {
  const text = cell.includes('\x1b') ? stripVTControlCharacters(cell) : cell;
  if (NARROW.test(text)) return text.length;
  const wide =
    /\p{Emoji_Presentation}|\ufe0f|[\u1100-\u115f\u2e80-\ua4cf\uac00-\ud7a3\uf900-\ufaff\uff01-\uff60\u{20000}-\u{3fffd}]/u;
  return [...new Intl.Segmenter().segment(text)].reduce((sum, { segment }) => sum + (wide.test(segment) ? 2 : 1), 0);
}
