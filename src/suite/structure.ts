import type { ErrorObject } from 'ajv';
import { stringifyJson } from '../json/text.ts';
import { isObject, isScalar, type Json, typeOf, withDoubles } from '../json/value.ts';
import { objectOf } from './fields.ts';
import { inside, type Place, type Problem } from './source.ts';
import { judgeUnknownKey } from './unknown-keys.ts';
import { validate } from './validator.generated.js';

export interface Findings {
  problems: Problem[];
  warnings: Problem[];
}

/**
 * Checks a document against the schema. A misspelt key is also corrected in the document, so that later checks report
 * what else is wrong instead of what follows from it.
 */
export function checkStructure(document: Json, at: Place, findings: Findings): void {
  if (validate(document) || validate(withDoubles(document))) return;
  const errors = (validate.errors ?? []).filter((error) => error.keyword !== 'if');
  const unknownKeys = errors.filter((error) => error.keyword === 'additionalProperties');
  for (const error of unknownKeys) reportUnknownKey(error, document, at, findings);

  const reported = new Set<string>();
  for (const error of errors) {
    const path = pathOf(error);
    const value = valueAt(document, path);
    const missing: string | undefined = error.params.missingProperty;
    const corrected = missing !== undefined && isObject(value) && Object.hasOwn(value, missing);
    if (error.keyword === 'additionalProperties' || corrected || reported.has(error.instancePath)) continue;
    reported.add(error.instancePath);
    const message = missing === undefined ? wrongValue(error, path, value) : `"${missing}" is missing. Add it.`;
    findings.problems.push({ rule: 'structure', message, at: inside(at, ...path) });
  }
}

function reportUnknownKey(error: ErrorObject, document: Json, at: Place, findings: Findings): void {
  const key: string = error.params.additionalProperty;
  const path = pathOf(error);
  const known = Object.keys(error.parentSchema?.properties ?? {});
  const parent = objectOf(valueAt(document, path));
  const mayHoldAnchors = path.length === 0 && /(?:^|[\s[{,])&[\w-]+\s/.test(at.source.text);
  const { message, harmless, meant } = judgeUnknownKey(key, parent[key] ?? null, { known, mayHoldAnchors });
  findings[harmless ? 'warnings' : 'problems'].push({ rule: 'structure', message, at: inside(at, ...path, key) });
  if (meant !== undefined) parent[meant] ??= parent[key] ?? null;
}

function wrongValue(error: ErrorObject, path: string[], value: Json): string {
  const key = path.findLast((part) => !/^\d+$/.test(part));
  const subject = key === undefined ? 'the document' : `${key === path.at(-1) ? '' : 'an item of '}"${key}"`;
  const kind = typeOf(value) === 'array' ? 'list' : 'mapping';
  // What stands under "auth" may be a password.
  const shown = path.includes('auth') && typeof value === 'string' ? 'a text' : stringifyJson(value);
  const found = isScalar(value) ? shown : `${Object.keys(value).length ? 'a' : 'an empty'} ${kind}`;
  return `${subject} cannot be ${found}. Expected: ${error.parentSchema?.description ?? error.message}`;
}

function pathOf(error: ErrorObject): string[] {
  const parts = error.instancePath.split('/').slice(1);
  return parts.map((part) => part.replaceAll('~1', '/').replaceAll('~0', '~'));
}

function valueAt(document: Json, path: string[]): Json {
  let value = document;
  for (const part of path)
    value = (Array.isArray(value) ? value[Number(part)] : isObject(value) ? value[part] : null) ?? null;
  return value;
}
