import Table from 'cli-table3';
import type { Paint } from '../system/terminal.ts';

const BORDERS =
  'top top-mid top-left top-right bottom bottom-mid bottom-left bottom-right left-mid mid mid-mid right right-mid';
const CHARS = { ...Object.fromEntries(BORDERS.split(' ').map((name) => [name, ''])), left: '  ', middle: '  ' };
/** The library's layout takes time with the square of the rows, so a long table is laid out in pieces. */
const ROWS_AT_ONCE = 100;

/** Aligned columns without borders, which read as well through a pipe as on a terminal. Cells must be printable. */
export function table(head: string[], rows: string[][], paint: Paint): string {
  const lines: string[] = [];
  for (let start = 0; start < rows.length; start += ROWS_AT_ONCE) {
    const style = { 'padding-left': 0, 'padding-right': 0, head: [], border: [], compact: true };
    const piece = new Table({ head: head.map((title) => paint.dim(title)), chars: CHARS, style });
    piece.push(...rows.slice(start, start + ROWS_AT_ONCE));
    lines.push(piece.toString().replace(/ +$/gm, ''));
  }
  return lines.join('\n');
}
