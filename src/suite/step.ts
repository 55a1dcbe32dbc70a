import { existsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { asText } from '../json/text.ts';
import { isObject, type Json, type JsonObject, mapValues } from '../json/value.ts';
import { displayPath } from '../system/files.ts';
import { didYouMean } from '../system/spelling.ts';
import { ASSERTION_NAMES, assertionType, needsOf } from './assertion-types.ts';
import { isAuthorization, readAuth } from './auth.ts';
import { readConditions } from './conditions.ts';
import { listOf, numberOf, objectOf, oneOrMany, textOf } from './fields.ts';
import type { Assertion, Part, Sample, Step } from './model.ts';
import { type Complain, complainer, type Place, type Problem } from './source.ts';
import { isVariableName } from './template.ts';

/** Builds a step from its mapping, and adds to `problems` what the schema cannot express. */
export function readStep(fields: JsonObject, at: Place, problems: Problem[]): Step {
  const complain = complainer(at, problems);
  const method = textOf(fields.method)?.trim().toUpperCase() ?? 'GET';
  const url = textOf(fields.url)?.trim() ?? '';
  const body = fields.body === null || fields.body === '' ? undefined : fields.body;
  const form = isObject(fields.form) ? fields.form : undefined;
  const multipart = isObject(fields.multipart) ? readParts(fields.multipart, at, complain) : undefined;
  const bodyFile = textOf(fields.body_file);
  if ([body, form, multipart, bodyFile].filter((content) => content !== undefined).length > 1) {
    complain(
      'a step can have only one of "body", "body_file", "form" and "multipart". Remove the others.',
      form ? 'form' : multipart ? 'multipart' : 'body_file',
    );
  }
  const auth = readAuth(fields.auth, at);
  if (auth && auth.kind !== 'none' && Object.keys(objectOf(fields.headers)).some(isAuthorization))
    complain('"auth" sets the Authorization header, which the step sets too. Keep one of them.', 'auth');
  if (fields.response && fields.resp) complain('"resp" is another name for "response". Keep one of them.', 'resp');
  const sampleKey = fields.response ? 'response' : 'resp';
  const sample = objectOf(fields[sampleKey]);
  if (new Set([sample.status, sample.status_code].flatMap((status) => numberOf(status) ?? [])).size > 1) {
    complain('"status" and "status_code" differ. Keep one of them.', sampleKey, 'status_code');
  }
  const swallowed = 'this "assert" is part of the body. Indent it level with "url", or give the step its own "assert".';
  if (fields.assert === undefined) {
    if (holdsAssertions(body)) complain(swallowed, 'body', 'assert');
    if (holdsAssertions(sample.body)) complain(swallowed, sampleKey, 'body', 'assert');
  }
  const extract = mapValues(objectOf(fields.extract), asText);
  for (const name of Object.keys(extract)) requireVariableName(name, (message) => complain(message, 'extract', name));

  return {
    id: textOf(fields.id),
    name: textOf(fields.name) ?? `${method} ${url}`,
    description: textOf(fields.description) ?? '',
    method,
    url,
    headers: objectOf(fields.headers),
    query: objectOf(fields.query),
    body,
    form,
    multipart,
    bodyFile: bodyFile && findFile(bodyFile, at),
    auth,
    events: numberOf(objectOf(fields.events).count),
    ...readConditions(fields, complain),
    timeout: numberOf(fields.timeout),
    followRedirects: fields.follow_redirects !== false,
    retry: isObject(fields.retry)
      ? { attempts: numberOf(fields.retry.attempts) ?? 1, intervalMs: numberOf(fields.retry.interval_ms) ?? 500 }
      : undefined,
    extract,
    // `flatMap` leaves room for more items in each list, which adds up over a long run.
    assert: listOf(fields.assert)
      .flatMap((item, index) => readAssertion(item, index, complain) ?? [])
      .slice(),
    response: readSample(fields[sampleKey]),
    noise: listOf(fields.noise).map(asText),
    idempotent: fields.idempotent === true,
    at,
  };
}

/** A body may hold any key, so the schema cannot see an `assert` that was indented into it. */
function holdsAssertions(body: Json | undefined): boolean {
  return listOf(objectOf(body).assert).some(
    (item) => isObject(item) && ('expected' in item || 'expected_string' in item),
  );
}

export function requireVariableName(name: string, complain: (message: string) => void): void {
  if (isVariableName(name)) return;
  complain(`"${name}" cannot be used as {{${name}}}. Use letters, digits, "_", "-" and ".", and start with a letter.`);
}

function readAssertion(fields: Json, index: number, complain: Complain): Assertion | undefined {
  if (!isObject(fields)) return undefined;
  const written = textOf(fields.type) ?? '';
  const type = assertionType(written);
  if (type === undefined) {
    const remedy = didYouMean(written, ASSERTION_NAMES) || ` Use one of: ${ASSERTION_NAMES.join(', ')}.`;
    complain(`unknown assertion type "${written}".${remedy}`, 'assert', index, 'type');
    return undefined;
  }
  // Keploy writes both fields and leaves the unused one empty.
  const asString = fields.expected_string;
  const fromString =
    asString !== undefined && (fields.expected === undefined || (!textOf(fields.expected) && !!textOf(asString)));
  const expected = fromString ? asText(asString) : fields.expected;
  const key = textOf(fields.key) ?? textOf(fields.path) ?? '';
  const needs = needsOf(type);
  const mistake = [
    needs.expected && expected === undefined && `${type} needs "expected". It holds when ${needs.holds}.`,
    needs.key && key === '' && `${type} needs "key". It holds when ${needs.holds}.`,
    key !== (textOf(fields.path) ?? key) && '"key" and "path" differ. Keep one of them.',
    !fromString &&
      textOf(asString) !== undefined &&
      textOf(asString) !== textOf(expected) &&
      '"expected" and "expected_string" differ. Keep one of them.',
  ].find(Boolean);
  if (!mistake) return { type, key, expected, fromString, not: fields.not === true, index };
  complain(mistake, 'assert', index);
  return undefined;
}

function readSample(fields: Json | undefined): Sample | undefined {
  if (!isObject(fields)) return undefined;
  return {
    status: numberOf(fields.status ?? fields.status_code),
    headers: mapValues(objectOf(fields.headers), (value) => oneOrMany(value).map(asText).join(', ')),
    body: fields.body === undefined || fields.body === null ? undefined : asText(fields.body),
  };
}

function readParts(fields: JsonObject, at: Place, complain: Complain): Part[] {
  return Object.entries(fields).flatMap(([name, written]) =>
    oneOrMany(written).map((item) => {
      const part = isObject(item) ? item : { value: item };
      const file = textOf(part.file);
      if ((file === undefined) === (part.value === undefined)) {
        complain(`the part "${name}" needs either "file" or "value".`, 'multipart', name);
      }
      return {
        name,
        value: part.value,
        file: file === undefined ? undefined : findFile(file, at),
        filename: textOf(part.filename),
        contentType: textOf(part.content_type ?? part.type),
      };
    }),
  );
}

/** Beside the suite file if it is there, else from the working directory, where a stored suite's paths start. */
export function findFile(path: string, at: Place): string {
  const beside = resolve(dirname(at.source.file), path);
  return displayPath(existsSync(beside) || !existsSync(path) ? beside : path);
}
