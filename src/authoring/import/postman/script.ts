import { type AnyNode, type Program, parse } from 'acorn';
import type { Json, JsonObject } from '../../../json/value.ts';
import { checksIn, countChecksInText } from './checks.ts';
import { ScriptReader } from './statements.ts';
import { type Surroundings, Terms } from './terms.ts';

export interface ScriptParts {
  assert: JsonObject[];
  extract: JsonObject;
  /** Set to something that does not come from the response. */
  variables: Map<string, Json>;
  /** The extracts that the script makes only under a condition. */
  conditional: string[];
  /** Other keys for the step. */
  step: JsonObject;
  /** The lines that were not understood. */
  unknown: string[];
  /** The variables that conditions ask for, and that were taken as not set. */
  takenAsUnset: string[];
  checks: { carried: number; total: number };
}

/** Reads a script, and runs none of it. */
export function readScript(code: string, around: Surroundings): ScriptParts {
  const script = parsed(code);
  if (script instanceof SyntaxError) return unread(code, `is not valid JavaScript (${script.message})`);
  try {
    return partsOf(script, code, around);
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    return unread(code, 'is nested too deeply');
  }
}

function unread(code: string, reason: string): ScriptParts {
  const nothing = { assert: [], extract: {}, conditional: [], variables: new Map(), step: {}, takenAsUnset: [] };
  const checks = { carried: 0, total: countChecksInText(code) };
  return { ...nothing, unknown: [`the whole script, which ${reason}`], checks };
}

function partsOf(script: Program, code: string, around: Surroundings): ScriptParts {
  const reader = settledReading(script, code, around);
  const { extract, conditional, variables, step } = reader.effects;
  const checks = checksIn(script);
  const isKept = (check: AnyNode) => !reader.leftOut.some((line) => contains(line, check) || contains(check, line));
  const inFunction = checks.filter((check) => isKept(check) && !reader.settled.some((line) => contains(line, check)));
  // Checks such as `pm.expect(true).to.be.true` guard nothing, and a function made of them would be refused.
  const needsFunction = inFunction.length > 0 && reader.functionHasInput();
  if (!needsFunction) reader.leftOut.push(...inFunction);
  const carried = checks.filter(isKept);
  const leftOut = outermost(reader.leftOut);
  return {
    assert: reader.assertions(carried.length > 0, needsFunction),
    extract,
    conditional,
    variables,
    step,
    unknown: leftOut.map(({ start, end }) => code.slice(start, end).replace(/\s+/g, ' ')),
    takenAsUnset: [...reader.takenAsUnset],
    checks: { carried: carried.length, total: checks.length },
  };
}

export function countChecks(code: string): number {
  const script = parsed(code);
  return script instanceof SyntaxError ? countChecksInText(code) : checksIn(script).length;
}

function parsed(code: string): Program | SyntaxError {
  try {
    return parse(code, { ecmaVersion: 'latest', allowReturnOutsideFunction: true, allowAwaitOutsideFunction: true });
  } catch (error) {
    if (error instanceof SyntaxError) return error;
    throw error;
  }
}

/**
 * A line that is left out spoils the names that it sets, also for the lines before it in a loop. So the script is read
 * again until no more names are lost. Only the last reading may teach the collection anything.
 */
function settledReading(script: Program, code: string, around: Surroundings): ScriptReader {
  const lost = new Set<string>();
  const read = (surroundings: Surroundings) => new ScriptReader(script, new Terms(code, surroundings), lost).read();
  for (let before = -1; lost.size > before; ) {
    before = lost.size;
    const learned = new Map<string, ReturnType<Surroundings['kindOf']>>();
    read({
      ...around,
      set: new Map(around.set),
      kindOf: (variable) => learned.get(variable) ?? around.kindOf(variable),
      learn: (variable, kind) => void learned.set(variable, kind),
    });
  }
  return read(around);
}

const contains = (outer: AnyNode, inner: AnyNode) => outer.start <= inner.start && inner.end <= outer.end;

function outermost(nodes: AnyNode[]): AnyNode[] {
  const distinct = [...new Set(nodes)].sort((a, b) => a.start - b.start || b.end - a.end);
  return distinct.filter((node, index) => !distinct.slice(0, index).some((other) => contains(other, node)));
}
