import { pathOf } from '../../json/path/parse.ts';
import { asText, jsonIn } from '../../json/text.ts';
import { isScalar, type Json, type JsonObject } from '../../json/value.ts';
import { type Header, headerValues, withoutHeaders } from '../../runner/http/message.ts';
import { listOf, objectOf } from '../../suite/fields.ts';
import type { Trail } from '../../suite/noise.ts';
import { isSecretHeader, type Secrets } from '../../system/secrets.ts';
import { type Drafts, draftOf, type ImportedDrafts, statusIs } from '../draft.ts';
import { lastWord, singular } from '../generate/api.ts';
import { SecretVariables } from './credentials.ts';
import { type Entry, readEntry } from './har-entry.ts';
import { type Flow, mainOrigin, stepOf } from './request.ts';

const ASSET = /^(?:image|font|audio|video)\/|css|javascript|wasm/;
const ID = /^(?:_?id|uuid|slug)$|[_-]id$|[a-z]I[dD]$/;

/** A value that an answer gave, and where a step can extract it. */
interface Given {
  step: JsonObject;
  source: string;
  key: string;
  noun: string;
}

export function importHar(document: Json, name: string, known: Secrets): ImportedDrafts {
  const leftOut: Drafts['leftOut'] = [];
  const entries: Entry[] = [];
  for (const [index, written] of listOf(objectOf(objectOf(document).log).entries).entries()) {
    const entry = readEntry(objectOf(written));
    if (typeof entry === 'string') leftOut.push({ request: `entry ${index + 1}`, reason: entry });
    else entries.push(entry);
  }
  // A page's files may outnumber the calls to its API.
  const withJson = entries.filter(({ answer }) => answer);
  const baseUrl = mainOrigin((withJson.length > 0 ? withJson : entries).map(({ request }) => request.url.origin));
  const secrets = new SecretVariables(known);
  const givens = new Map<string, Given[]>();
  const byShape = new Map<string, JsonObject>();
  const cookies = new Set<string>();
  // What the client sent before any answer gave it is its own, also where an answer echoes it.
  const sent = new Set<string>();

  const flow: Flow = (value, key) => {
    const given = sourceOf(value, key, givens.get(value) ?? []);
    if (given === undefined) return void sent.add(value);
    const extract = objectOf(given.step.extract);
    const variable =
      Object.keys(extract).find((own) => extract[own] === given.source) ??
      secrets.variables.reserve(/^_?id$/.test(given.key) ? `${given.noun}_id` : given.key);
    given.step.extract = { ...extract, [variable]: given.source };
    return `{{${variable}}}`;
  };

  for (const entry of entries) {
    const { request, status } = entry;
    // Without its query, which may hold a credential.
    const note = (reason: string) =>
      leftOut.push({ request: `${request.method} ${request.url.origin}${request.url.pathname}`, reason });
    const reason = whySkipped(entry, baseUrl);
    if (reason !== undefined) {
      note(reason);
      continue;
    }
    const shape = shapeOf(entry, givens);
    let step = byShape.get(shape);
    if (step) note('an earlier call has the same shape');
    else {
      if (entry.hasFile) note('a HAR does not hold the file that it uploads');
      step = stepOf({ ...request, headers: withoutJarCookies(request.headers, cookies) }, baseUrl, secrets, flow);
      if (status >= 300 && status < 400) step.follow_redirects = false;
      byShape.set(shape, Object.assign(step, { assert: [statusIs(status)], response: { status } }));
    }
    // What a dropped call was given, the kept one of its shape gives in its place.
    const noun = singular(lastWord(request.url.pathname.replace(/\/\d+$/, '')));
    for (const [value, source, key] of valuesIn(entry)) {
      if (!sent.has(value) || ID.test(key))
        givens.set(value, [...(givens.get(value) ?? []), { step, source, key, noun }]);
    }
    for (const cookie of headerValues(entry.answerHeaders, 'set-cookie'))
      cookies.add(cookie.split('=')[0]?.trim() ?? '');
  }
  const steps = [...byShape.values()].map(({ assert = null, response = null, ...rest }) => ({
    ...rest,
    assert,
    response,
  }));
  return { suites: steps.length > 0 ? [draftOf(name, {}, steps)] : [], leftOut, secrets: secrets.names, baseUrl };
}

function whySkipped({ request, status, type }: Entry, origin: string): string | undefined {
  if (request.url.origin !== origin) return 'it goes to another host';
  if (status < 200 || status > 599) return 'it got no ordinary answer';
  if (request.method === 'OPTIONS') return "it is a browser's preflight";
  return request.method === 'GET' && ASSET.test(type) ? 'it is a static file' : undefined;
}

function shapeOf({ request: { method, url, body = '' }, status }: Entry, givens: Map<string, Given[]>): string {
  const path = url.pathname
    .split('/')
    .map((segment) =>
      /^\d+$|^[\da-f-]{16,}$/i.test(segment) || (segment.length >= 8 && givens.has(segment)) ? '{}' : segment,
    );
  const json = objectOf(jsonIn(body));
  // GraphQL sends every operation to one URL.
  return JSON.stringify([
    method,
    path,
    [...url.searchParams.keys()].sort(),
    Object.keys(json).sort(),
    json.operationName ?? json.query,
    status,
  ]);
}

function* valuesIn({ answer, answerHeaders }: Entry): Generator<[value: string, source: string, key: string]> {
  function* walk(value: Json, trail: Trail): Generator<[string, string, string]> {
    if (!isScalar(value))
      for (const [key, item] of Array.isArray(value) ? value.entries() : Object.entries(value))
        yield* walk(item, [...trail, key]);
    else if (value !== null && value !== '' && typeof value !== 'boolean')
      yield [asText(value), pathOf(trail), String(trail.findLast((key) => typeof key === 'string') ?? 'value')];
  }
  yield* walk(answer ?? null, []);
  for (const [name, value] of answerHeaders)
    if (isSecretHeader(name) && !/cookie/i.test(name)) yield [value.replace(/^Bearer /, ''), `header:${name}`, name];
}

/** A long value flows wherever it turns up. A short one does only as an id, and only to where an id of its kind belongs. */
function sourceOf(value: string, key: string, givens: Given[]): Given | undefined {
  const isOpaque = value.length >= 8 && /\d/.test(value) && !/\s|^\d{4}-\d\d-\d\d/.test(value);
  const asId = givens.filter((given) => {
    const kind = (/^_?id$/.test(given.key) ? given.noun : given.key.replace(/_?id$/i, '')).toLowerCase();
    return (
      ID.test(given.key) && (key.toLowerCase().includes(kind) || singular(key.slice(1)) === kind || key === given.key)
    );
  });
  const newestFirst = asId.findLast(({ step }) => step.method === 'POST') ?? asId[0];
  return newestFirst ?? (isOpaque || isSecretHeader(key) ? givens[0] : undefined);
}

/** The runner's jar sends what an earlier answer set. */
function withoutJarCookies(headers: Header[], jar: Set<string>): Header[] {
  const pairs = headerValues(headers, 'cookie').flatMap((line) => line.split(/;\s*/));
  const own = pairs.filter((pair) => !jar.has(pair.split('=')[0] ?? ''));
  return [...withoutHeaders(headers, ['cookie']), ...(own.length > 0 ? [['Cookie', own.join('; ')] as const] : [])];
}
