import { table } from '../../report/table.ts';
import { printableLine } from '../../system/terminal.ts';
import type { Answer } from './command.ts';

/** An array in JSON, and a table with these columns in text. */
export function listing<Row>(rows: Row[], whenEmpty: string, columns: Record<string, (row: Row) => string>): Answer {
  const cells = () => rows.map((row) => Object.values(columns).map((cell) => printableLine(cell(row))));
  return { json: () => rows, text: (paint) => `${table(Object.keys(columns), cells(), paint) || whenEmpty}\n` };
}

/** One thing that was done: `data` in JSON, and these lines in text. */
export function outcome(data: unknown, ...lines: (string | undefined)[]): Answer {
  return { json: () => data, text: () => lines.flatMap((line) => (line ? `${printableLine(line)}\n` : [])).join('') };
}

/** The answer of a command that has said all that it had to. */
export const SILENCE: Answer = { json: () => undefined, text: () => '' };
