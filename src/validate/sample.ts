import { parsePath } from '../json/path/parse.ts';
import { select } from '../json/path/select.ts';
import { asText, parseJson, stringifyJson } from '../json/text.ts';
import { isObject, isScalar, type Json, mapValues } from '../json/value.ts';
import { HttpResponse } from '../runner/http/message.ts';
import { prefixOf } from '../runner/lookup/index.ts';
import { looksLikeJson, renderJsonText, renderText } from '../runner/render.ts';
import type { Values } from '../runner/scope.ts';
import type { Sample, Step } from '../suite/model.ts';
import { isSecretField, MASK, type Secrets } from '../system/secrets.ts';
import { ANY, hasWildcard } from './wildcards.ts';

const MAX_SAMPLE_BYTES = 64 * 1024;

export const ANY_VALUES: Values = { get: () => ANY };

/** A step's sample as a response, with a wildcard for each placeholder and each masked value. */
export function sampleResponse({ status = 200, headers, body = '' }: Sample): HttpResponse {
  const render = (text: string) =>
    (looksLikeJson(text) ? renderJsonText : renderText)(text, ANY_VALUES).replaceAll(MASK, ANY);
  // The sample is text already. The byte-order mark keeps a charset in its headers from being applied to it again.
  const bytes = Buffer.from(body && `\ufeff${render(body)}`);
  return new HttpResponse(status, Object.entries(mapValues(headers, render)), bytes);
}

/** Whether a wildcard stands in the path, or on its way through the sample, so that nothing can be said about its end. */
export function isPathOpen(path: string, json: Json | undefined): boolean {
  if (json === undefined) return false;
  if (path.includes(ANY)) return true;
  const segments = parsePath(path);
  if (segments.some(({ deep, selectors }) => deep || selectors.some(({ kind }) => kind === 'filter')))
    return hasWildcard(json);
  return segments.some((_segment, length) =>
    [select(segments.slice(0, length), json) ?? null]
      .flat()
      .some((value) => value === ANY || (isObject(value) && hasWildcard(Object.keys(value)))),
  );
}

/** A live answer as a sample: the headers that the step reads, and no secret. */
export function toSample(step: Step, response: HttpResponse, secrets: Secrets): Sample {
  const read = [
    'content-type',
    ...step.assert.flatMap(({ type, key }) => (type.startsWith('header_') ? key : headerIn(key))),
    ...Object.values(step.extract).flatMap(headerIn),
  ].map((name) => name.toLowerCase());
  const kept = response.headers.filter(([name]) => read.includes(name.toLowerCase()));
  const headers = Object.fromEntries(kept.map(([name]) => [name, response.header(name) ?? '']));
  const fits = response.bytes.length <= MAX_SAMPLE_BYTES && !response.isBinary;
  return maskSample({ status: response.status, headers, body: fits ? response.text : undefined }, secrets);
}

function headerIn(key: string): string[] {
  const prefix = prefixOf(key);
  return prefix?.kind === 'header' ? [prefix.rest.trim()] : [];
}

export function maskSample({ status, headers, body }: Sample, secrets: Secrets): Sample {
  const json = body === undefined ? undefined : parseJson(body);
  const masked = json === undefined ? undefined : stringifyJson(maskJson(json, secrets));
  return {
    status,
    headers: mapValues(headers, (value, name) => secrets.maskHeader(name, value)),
    body: masked !== undefined && masked !== stringifyJson(json) ? masked : body && secrets.mask(body),
  };
}

/** Value by value, so that the JSON stays JSON. */
function maskJson(value: Json, secrets: Secrets, key = ''): Json {
  if (Array.isArray(value)) return value.map((item) => maskJson(item, secrets, key));
  if (!isScalar(value)) {
    return Object.fromEntries(
      Object.entries(value).map(([name, item]) => [secrets.mask(name), maskJson(item, secrets, name)]),
    );
  }
  if (typeof value === 'string' && value !== '' && isSecretField(key)) return MASK;
  const masked = secrets.mask(asText(value));
  return masked === asText(value) ? value : masked;
}
