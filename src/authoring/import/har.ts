import { pathOf } from '../../json/path/parse.ts';
import { asText } from '../../json/text.ts';
import { isScalar, type Json, type JsonObject } from '../../json/value.ts';
import { type Header, headerValues, withoutHeaders } from '../../runner/http/message.ts';
import { jsonIn } from '../../sandbox/protocols/http/content.ts';
import { listOf, numberOf, objectOf, textOf } from '../../suite/fields.ts';
import type { Trail } from '../../suite/noise.ts';
import { isSecretHeader, type Secrets } from '../../system/secrets.ts';
import { type Drafts, draftOf, statusIs } from '../draft.ts';
import { lastWord, singular } from '../generate/api.ts';
import { SecretVariables } from './credentials.ts';
import { type Flow, mainOrigin, type SeenRequest, stepOf } from './request.ts';

const ASSET = /^(?:image|font|audio|video)\/|css|javascript|wasm/;
const ID = /^(?:_?id|uuid|slug)$|[_-]id$|[a-z]I[dD]$/;

interface Entry {
  request: SeenRequest;
  status: number;
  type: string;
  answerHeaders: Header[];
  answer: Json | undefined;
  hasFile: boolean;
}

/** A value that an answer gave, and where a step can extract it. */
interface Given {
  step: JsonObject;
  source: string;
  key: string;
  noun: string;
}

export function importHar(document: Json, name: string, known: Secrets): Drafts & { baseUrl: string } {
  const leftOut: Drafts['leftOut'] = [];
  const all = listOf(objectOf(objectOf(document).log).entries).map(
    (entry, index) =>
      readEntry(objectOf(entry)) ??
      void leftOut.push({ request: `entry ${index + 1}`, reason: 'it has no http(s) URL' }),
  );
  const entries = all.filter((entry) => entry !== undefined);
  const baseUrl = mainOrigin(
    (entries.some(({ answer }) => answer) ? entries.filter(({ answer }) => answer) : entries).map(
      ({ request }) => request.url.origin,
    ),
  );
  const secrets = new SecretVariables(known);
  const [givens, byShape, cookies, sent] = [
    new Map<string, Given[]>(),
    new Map<string, JsonObject>(),
    new Set<string>(),
    new Set<string>(),
  ];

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

function readEntry({ request, response }: JsonObject): Entry | undefined {
  const [asked, answered] = [objectOf(request), objectOf(response)];
  const url = textOf(asked.url) ?? '';
  if (!/^https?:/i.test(url) || !URL.canParse(url)) return undefined;
  const pairs = (list: Json | undefined) =>
    listOf(list)
      .map(objectOf)
      .map(({ name, value }): Header => [textOf(name) ?? '', textOf(value) ?? '']);
  const [posted, content] = [objectOf(asked.postData), objectOf(answered.content)];
  const type = textOf(posted.mimeType);
  const headers = type
    ? [...withoutHeaders(pairs(asked.headers), ['content-type']), ['Content-Type', type] as const]
    : pairs(asked.headers);
  const fields = pairs(listOf(posted.params).filter((part) => !objectOf(part).fileName));
  const multipart =
    type?.startsWith('multipart/') && listOf(posted.params).length > 0 ? Object.fromEntries(fields) : undefined;
  const body = textOf(posted.text) ?? new URLSearchParams(Object.fromEntries(fields)).toString();
  return {
    request: { method: textOf(asked.method)?.toUpperCase() ?? 'GET', url: new URL(url), headers, body, multipart },
    // The runner has no cache, so it gets the whole answer.
    status: answered.status === 304 ? 200 : (numberOf(answered.status) ?? 0),
    type: textOf(content.mimeType) ?? '',
    answerHeaders: pairs(answered.headers),
    answer: jsonIn(
      Buffer.from(textOf(content.text) ?? '', content.encoding === 'base64' ? 'base64' : 'utf8').toString(),
    ),
    hasFile: fields.length < listOf(posted.params).length,
  };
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
