import { asText } from '../../../json/text.ts';
import type { Effect } from '../../call.ts';
import { OWN_CONNECTION } from '../giving-up.ts';
import type { Parameters } from '../sql/changes.ts';
import type { Result } from './results.ts';
import type { Statement } from './statement.ts';
import type { Value } from './values.ts';

// What follows from the statements of one command together with its parameters or its results.

export type Script = { sql: string; parameters?: Value[] };

export function strongest(effects: readonly Effect[]): Effect {
  return (['write', 'read'] as const).find((effect) => effects.includes(effect)) ?? 'session';
}

/**
 * The effect that each statement had. In replay, the effect of the mock overrules them: whether the COMMIT is one
 * "after writes" must come out as it did for the Reprise that made the recording.
 */
export function effectsOf(statements: readonly Statement[], results: readonly Result[], recorded?: Effect): Effect[] {
  const effects = statements.map((statement, at) => (wasIdle(statement, results[at]) ? 'read' : statement.effect));
  if (recorded === undefined || recorded === strongest(effects)) return effects;
  return effects.map((effect) => (effect === 'session' && effects.length > 1 ? effect : recorded));
}

function wasIdle({ idleAnswer }: Statement, result: Result | undefined): boolean {
  if (result === undefined || 'error' in result) return false;
  if ('rows' in result) return idleAnswer === 'no rows' && result.rows.length === 0;
  // The server says that the object exists in a warning.
  return idleAnswer === 'exists' && result.warnings !== undefined;
}

export function parametersOf({ tokens }: Statement, { parameters = [] }: Script): Parameters {
  return (token) => {
    const value = parameters[tokens.filter(({ kind }) => kind === 'parameter').indexOf(token)] ?? null;
    return value === null ? null : asText(value);
  };
}

/** The id that a lone KILL names. */
export function killedId([statement, ...others]: readonly Statement[], script: Script): number | undefined {
  const id = statement?.kills;
  if (statement === undefined || id === undefined || others.length > 0) return undefined;
  return Number(id.kind === 'parameter' ? parametersOf(statement, script)(id) : id.text);
}

/** `KILL QUERY 812` becomes `KILL QUERY 0`. */
export function withoutId({ sql, parameters }: Script): Script {
  if (parameters) return { sql, parameters: [OWN_CONNECTION] };
  return { sql: sql.replace(/(\bkill\s\D*)\d+/i, (_whole, words: string) => words + OWN_CONNECTION) };
}
