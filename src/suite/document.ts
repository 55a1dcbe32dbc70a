import { canonicalJson } from '../json/compare.ts';
import { stringifyJson } from '../json/text.ts';
import { isScalar, type Json, type JsonObject } from '../json/value.ts';
import { contentHash } from '../system/hash.ts';
import { groupBy } from '../system/lists.ts';
import { type Assertion, type Part, type Sample, type Step, SUITE_FORMAT_VERSION, type Suite } from './model.ts';
import type { Source } from './source.ts';

// The model written back in the suite format, with includes written out and defaults left out.

export type SuiteDocument = {
  format_version: number;
  name: string;
  description: string;
  labels: string[];
  variables: JsonObject;
  steps: JsonObject[];
};

function given(fields: Record<string, Json | undefined>): JsonObject {
  return Object.fromEntries(Object.entries(fields).filter((entry): entry is [string, Json] => entry[1] !== undefined));
}

function unlessEmpty(value: Json): Json | undefined {
  return (isScalar(value) ? value === '' : Object.keys(value).length === 0) ? undefined : value;
}

export function suiteDocument({ name, description, labels, variables, steps }: Suite): SuiteDocument {
  // Of two variables of one name, the runner takes the first.
  const first = variables.filter((one, index) => variables.findIndex((other) => other.name === one.name) === index);
  return {
    format_version: SUITE_FORMAT_VERSION,
    name,
    description,
    labels,
    variables: Object.fromEntries(first.map((variable) => [variable.name, variable.value])),
    steps: steps.map(stepDocument),
  };
}

function stepDocument(step: Step): JsonObject {
  return given({
    id: step.id,
    name: step.name,
    description: unlessEmpty(step.description),
    method: step.method,
    url: step.url,
    query: unlessEmpty(step.query),
    headers: unlessEmpty(step.headers),
    body: step.body,
    form: step.form,
    multipart: step.multipart && partsDocument(step.multipart),
    timeout: step.timeout,
    follow_redirects: step.followRedirects ? undefined : false,
    retry: step.retry && { attempts: step.retry.attempts, interval_ms: step.retry.intervalMs },
    idempotent: step.idempotent || undefined,
    extract: unlessEmpty(step.extract),
    assert: step.assert.map(assertionDocument),
    noise: unlessEmpty([...step.noise]),
    response: step.response && sampleDocument(step.response),
  });
}

function partsDocument(parts: Part[]): JsonObject {
  const fields = [...groupBy(parts, ({ name }) => name)].map(([name, own]) => {
    const all = own.map(({ value, file, filename, contentType }) =>
      given({ value, file, filename, content_type: contentType }),
    );
    return [name, all.length === 1 ? all[0] : all];
  });
  return Object.fromEntries(fields);
}

export function assertionDocument({ type, key, expected, fromString, not }: Assertion): JsonObject {
  return given({
    type,
    key: key || undefined,
    [fromString ? 'expected_string' : 'expected']: expected,
    not: not || undefined,
  });
}

export function sampleDocument({ status, headers, body }: Sample): JsonObject {
  return given({ status, headers, body });
}

const STRUCTURE = 'method url query headers body form multipart follow_redirects extract assert'.split(' ');

/** The part of a step that decides what is sent and what is checked. */
export function stepStructure(step: JsonObject): string {
  return canonicalJson(given(Object.fromEntries(STRUCTURE.map((key) => [key, step[key]]))));
}

/** A recording belongs to a suite for as long as this stays the same. Names, ids, samples and noise have no part in it. */
export function structureHash({ variables, steps }: SuiteDocument): string {
  return contentHash([canonicalJson(variables), ...steps.map(stepStructure)].join('\n'));
}

/** A document that came from no file, laid out so that its lines can be named. */
export function documentSource(name: string, document: unknown): Source {
  return { file: name, text: stringifyJson(document, 2), syntax: 'json' };
}
