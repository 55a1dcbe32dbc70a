import { isObject, type Json } from '../json/value.ts';
import { listOf } from './fields.ts';
import type { Rows, Suite, Variable } from './model.ts';
import { type Complain, inside, type Place } from './source.ts';
import { findFile, requireVariableName } from './step.ts';

/** `at` is the place of the suite. */
export function readRows(written: Json | undefined, at: Place, complain: Complain): Rows | undefined {
  if (written === undefined) return undefined;
  if (typeof written === 'string') return { values: [], file: findFile(written, at), at: inside(at, 'rows') };
  const values = listOf(written).filter(isObject);
  for (const [index, row] of values.entries())
    for (const name of Object.keys(row)) requireVariableName(name, (message) => complain(message, 'rows', index, name));
  return { values, file: undefined, at: inside(at, 'rows') };
}

/** The suite itself or, if it has rows, a suite for each of them. */
export function runsOf(suite: Suite): Suite[] {
  const { rows } = suite;
  // A suite whose rows could not be read stays, so that whatever else is wrong with it is reported too.
  if (rows === undefined || rows.values.length === 0) return [suite];
  return rows.values.map((values, index) => {
    const placeOf = (name: string) => (rows.file === undefined ? inside(rows.at, index, name) : rows.at);
    const variables = Object.entries(values).map(([name, value]) => ({ name, value, at: placeOf(name) }));
    const number = index + 1;
    return { ...suite, name: `${suite.name} [row ${number}]`, rows: undefined, row: { number, variables, of: suite } };
  });
}

/** Says which of a suite's columns may be a slip: with it unread, rows that seem to differ are the same run. */
export function unreadColumn({ values }: Rows, used: ReadonlySet<string>): string | undefined {
  const names = [...new Set(values.flatMap(Object.keys))];
  const unread = names.filter((name) => !used.has(name));
  const inOtherCase = new Set([...used].map((name) => name.toLowerCase()));
  // A column that every row has, beside one that is read, may be a note for people.
  const isSlip = (name: string) =>
    inOtherCase.has(name.toLowerCase()) || values.some((row) => !Object.hasOwn(row, name));
  return unread.length === names.length ? unread[0] : unread.find(isSlip);
}

/** The suite as its author wrote it, with all its rows. */
export function authoredSuite(suite: Suite): Suite {
  return suite.row?.of ?? suite;
}

/** In the order of their evaluation. */
export function variablesOf({ row, variables }: Suite): Variable[] {
  return row ? [...row.variables, ...variables] : variables;
}
