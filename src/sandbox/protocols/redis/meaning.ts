import { asText, stringifyJson } from '../../../json/text.ts';
import type { Json, JsonObject } from '../../../json/value.ts';
import type { Meaning } from '../../call.ts';
import { type Command, scriptName } from './commands.ts';

export function meaningOf({ command, args = [], db = '0', resp, queued, transaction }: Command): Meaning {
  // Whether a client sends a script or only its name depends on what it ran before.
  const operation = command.replace(/^EVALSHA/, 'EVAL') + (queued ? ' (queued)' : '');
  const values = transaction
    ? byPosition(transaction.map((one) => ({ ...meaningOf(one) })))
    : argumentsOf(command, args);
  return { operation, values: { ...values, db, resp: resp ?? 2 } };
}

function argumentsOf(command: string, args: Json[]): JsonObject {
  const [first = '', ...rest] = args;
  if (/^EVAL(?:_RO)?$/.test(command)) return byPosition([scriptName(first), ...rest]);
  if (/^EVALSHA(?:_RO)?$/.test(command)) return byPosition([asText(first).toLowerCase(), ...rest]);
  const fields = /^HM?SET$/.test(command) ? byName(rest) : undefined;
  return fields ? { key: first, fields } : byPosition(args);
}

/** Not a list, in which the noise of one element would hold for all. */
function byPosition(items: Json[]): JsonObject {
  return Object.fromEntries(items.map((item, index) => [`arg${index + 1}`, item]));
}

/** A hash's fields come in any order from a Go map. Names that the app may have made anew keep their places. */
function byName(pairs: Json[]): JsonObject | undefined {
  const fields = new Map<string, Json>();
  for (let at = 0; at < pairs.length; at += 2) {
    const [name, value] = [pairs[at], pairs[at + 1]];
    if (typeof name !== 'string' || !/^[a-z_]{1,24}$/i.test(name) || value === undefined || fields.has(name))
      return undefined;
    fields.set(name, value);
  }
  return Object.fromEntries(fields);
}

export function describeCommand({ command, args = [], db, queued, transaction }: Command): string {
  const words = args.map((word) => (typeof word === 'string' && /^[^\s"]+$/.test(word) ? word : stringifyJson(word)));
  // A script may have hundreds of lines, and is the same call by its SHA-1.
  if (/^(?:EVAL(?:_RO)?|SCRIPT LOAD)$/.test(command) && args[0] !== undefined) words[0] = scriptName(args[0]);
  if (transaction) words.push(`[${transaction.map(describeCommand).join('; ')}]`);
  if (queued) words.push('(in MULTI)');
  if (db) words.push(`(database ${db})`);
  return [command, ...words].join(' ');
}
