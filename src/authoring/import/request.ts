import { parseJson, stringifyJson } from '../../json/text.ts';
import { isScalar, type Json, type JsonObject } from '../../json/value.ts';
import { type Header, headerValue, withoutHeaders } from '../../runner/http/message.ts';
import { asLiteral } from '../../suite/template.ts';
import { percentDecoded } from '../../system/escapes.ts';
import { fieldsOf } from '../../system/fields.ts';
import { isSecretHeader } from '../../system/secrets.ts';
import { AWS_HEADERS, type AwsLogin, awsAuth, awsLoginIn } from './auth.ts';
import { isCredential, mapCredentials, type SecretVariables } from './credentials.ts';

/** A request as a HAR or a curl line has it: every value in it is a literal. */
export interface SeenRequest {
  method: string;
  url: URL;
  headers: Header[];
  body?: string | undefined;
  multipart?: JsonObject | undefined;
  /** A request with this is signed anew. */
  aws?: AwsLogin | undefined;
}

/** A browser or a client adds these by itself, and so will the runner. */
const AUTOMATIC = new Set(
  `host connection content-length te accept-encoding accept-language user-agent referer dnt upgrade-insecure-requests
   priority pragma cache-control if-none-match if-modified-since`.split(/\s+/),
);
const isAutomatic = (name: string) => AUTOMATIC.has(name.toLowerCase()) || /^(?::|sec-)/i.test(name);

export const NO_METHOD = 'its method is none that a step can have';

/** As a step spells it; undefined where the file would not load with it. */
export function methodOf(written: string | undefined): string | undefined {
  const method = written?.trim().toUpperCase() || 'GET';
  return /^[A-Z][A-Z_-]*$/.test(method) ? method : undefined;
}

const basicAuth = (login: string): Header => ['Authorization', `Basic ${Buffer.from(login).toString('base64')}`];

/** The placeholder for a value that an earlier answer gave, if one did. `key` is the name under which it is sent. */
export type Flow = (value: string, key: string) => string | undefined;

/** The step's request. Its URL is relative when it is at `origin`. */
export function stepOf(
  { method, url, headers, body, multipart, aws = awsLoginIn(headers) }: SeenRequest,
  origin: string,
  secrets: SecretVariables,
  flow: Flow = () => undefined,
): JsonObject {
  const templated = (value: Json, key = ''): Json => {
    if (Array.isArray(value)) return value.map((item) => templated(item, key));
    if (!isScalar(value))
      return Object.fromEntries(Object.entries(value).map(([name, item]) => [asLiteral(name), templated(item, name)]));
    const known = value === null || typeof value === 'boolean' ? undefined : flow(String(value), key);
    if (known !== undefined || typeof value !== 'string') return known ?? value;
    return value !== '' && isCredential(key) ? secrets.placeholder(key, value) : asLiteral(value);
  };
  const path = url.pathname
    .split('/')
    .map((segment, index, all) => flow(percentDecoded(segment), `/${all[index - 1]}`) ?? segment)
    .join('/');
  const login =
    !aws && (url.username || url.password) ? [basicAuth(percentDecoded(`${url.username}:${url.password}`))] : [];
  const kept = [...withoutHeaders(headers, aws ? AWS_HEADERS : []), ...login].filter(
    ([name]) => !isAutomatic(name) && !(multipart && /^content-type$/i.test(name)),
  );
  const step: JsonObject = { name: `${method} ${path}`, method, url: (url.origin === origin ? '' : url.origin) + path };
  if (url.search) step.query = templated(fieldsOf(url.search.slice(1)));
  if (kept.length > 0) {
    const written = (name: string, value: string) =>
      isSecretHeader(name)
        ? secrets.inHeader(name, value, (credential) => flow(credential, name))
        : (flow(value, name) ?? asLiteral(value));
    step.headers = Object.fromEntries(kept.map(([name]) => [name, written(name, headerValue(kept, name) ?? '')]));
  }
  if (aws) step.auth = awsAuth(aws, secrets);
  const json = body && /^\s*[[{]/.test(body) ? parseJson(body) : undefined;
  const isForm = /urlencoded/i.test(headerValue(headers, 'content-type') ?? '');
  if (multipart) step.multipart = templated(multipart);
  else if (json !== undefined) step.body = isForm ? stringifyJson(templated(json)) : templated(json);
  else if (body && isForm && /^[^=&]+=[^&]*(?:&[^=&]+=[^&]*)*$/.test(body)) step.form = templated(fieldsOf(body));
  else if (body)
    step.body = mapCredentials(body, (value, name) => flow(value, name) ?? secrets.placeholder(name, value), asLiteral);
  return step;
}

/** The origin that most requests go to, which `--base-url` will stand for. */
export function mainOrigin(origins: readonly string[]): string {
  const counts = new Map<string, number>();
  for (const origin of origins) counts.set(origin, (counts.get(origin) ?? 0) + 1);
  return [...counts].sort((a, b) => b[1] - a[1])[0]?.[0] ?? '';
}
