import type { AnyNode, IfStatement } from 'acorn';
import type { JsonObject } from '../../../json/value.ts';
import { variableName } from '../../variables.ts';
import { isCallOf } from './checks.ts';
import { assertionsFor } from './conditions.ts';
import type { Effects } from './effects.ts';
import type { ScriptNames } from './names.ts';
import { mayJump } from './syntax.ts';
import { SETTER, type Terms, unlessUnknown } from './terms.ts';

/**
 * `if (code === 200) set('id', json.id)` takes a value from the answer that the request hopes for. An extract has no
 * condition, but without it the later requests could not run at all. A folder's script is passed over, because it also
 * sees requests that never give the value.
 */
export function extractOnSuccess(
  { test, consequent }: IfStatement,
  terms: Terms,
  effects: Effects,
  names: ScriptNames,
): void {
  const isPresence = unlessUnknown(() => terms.of(test).kind) === 'json';
  const isSuccess = unlessUnknown(() => assertionsFor(test, terms))?.every(isHopedFor);
  if (!terms.around.isOwn || !(isPresence || isSuccess) || mayJump(consequent)) return;

  const read = (line: AnyNode) => {
    const call = line.type === 'ExpressionStatement' ? line.expression : undefined;
    if (call && isCallOf(call, SETTER)) {
      const variable = variableName(String(terms.literal(call.arguments[0])));
      if (terms.of(call.arguments[1]).kind === 'value' || variable in effects.extract) return;
      effects.read(call);
      effects.conditional.push(variable);
      terms.extracted.add(call);
      return;
    }
    const [only, ...more] = line.type === 'VariableDeclaration' ? line.declarations : [];
    const meaning = unlessUnknown(() => terms.of(only?.init));
    for (const name of names.changedBy(line)) terms.locals.set(name, undefined);
    if (only?.id.type === 'Identifier' && more.length === 0) terms.locals.set(only.id.name, meaning);
  };
  terms.scoped(names.changedBy(consequent), () => {
    for (const line of consequent.type === 'BlockStatement' ? consequent.body : [consequent])
      unlessUnknown(() => read(line));
  });
}

function isHopedFor({ type, expected = null }: JsonObject): boolean {
  if (type === 'json_exists') return true;
  return String(type).startsWith('status_code') && [expected].flat().every((status) => String(status).startsWith('2'));
}
