import { parseJson, stringifyJson } from '../../json/text.ts';
import { isScalar, type Json, type JsonObject } from '../../json/value.ts';
import { type Header, headerValue } from '../../runner/http/message.ts';
import { fieldsOf } from '../../sandbox/protocols/http/content.ts';
import { asLiteral } from '../../suite/template.ts';
import { isSecretField, isSecretHeader, percentDecoded, type Secrets } from '../../system/secrets.ts';
import { Variables } from '../variables.ts';

/** A request as a HAR or a curl line has it: every value in it is a literal. */
export interface SeenRequest {
  method: string;
  url: URL;
  headers: Header[];
  body?: string | undefined;
  multipart?: JsonObject | undefined;
}

/** A browser or a client adds these by itself, and so will the runner. */
const AUTOMATIC =
  /^(?::|sec-|if-(?:none-match|modified-since)$|(?:host|connection|content-length|accept-(?:encoding|language)|user-agent|referer|priority|pragma|cache-control|dnt|te|upgrade-insecure-requests)$)/i;

/** Gives each credential a variable of its own, which the user passes with `--secret`. */
export class SecretVariables {
  readonly names = new Set<string>();
  private readonly byValue = new Map<string, string>();

  constructor(
    private readonly secrets: Secrets,
    readonly variables = new Variables(),
  ) {}

  placeholder(wanted: string, value: string): string {
    const name = this.byValue.get(value) ?? this.variables.reserve(wanted.toLowerCase().replace(/^x-/, ''));
    this.byValue.set(value, name);
    this.names.add(name);
    if (value.length >= 6) this.secrets.add(value);
    return `{{${name}}}`;
  }

  /** A header's value, in which `replace` may know the credential as something else. */
  inHeader(name: string, value: string, replace: (credential: string) => string | undefined = () => undefined): string {
    const [, scheme = '', credential = value] = /^((?:Bearer|Basic|Token) )(.+)$/i.exec(value) ?? [];
    return (
      scheme +
      (replace(credential) ??
        this.placeholder(scheme === '' ? name : /^basic/i.test(scheme) ? 'basic_auth' : 'token', credential))
    );
  }
}

/** The placeholder for a value that an earlier answer gave, if one did. `key` is the name under which it is sent. */
export type Flow = (value: string, key: string) => string | undefined;

/** The step's request. Its URL is relative when it is at `origin`. */
export function stepOf(
  { method, url, headers, body, multipart }: SeenRequest,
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
    return value !== '' && isSecretField(key) ? secrets.placeholder(key, value) : asLiteral(value);
  };
  const path = url.pathname
    .split('/')
    .map((segment, index, all) => flow(percentDecoded(segment), `/${all[index - 1]}`) ?? segment)
    .join('/');
  const login: Header[] = url.username
    ? [['Authorization', `Basic ${Buffer.from(percentDecoded(`${url.username}:${url.password}`)).toString('base64')}`]]
    : [];
  const kept = [...headers, ...login].filter(
    ([name]) => !AUTOMATIC.test(name) && !(multipart && /^content-type$/i.test(name)),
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
  const json = body && /^\s*[[{]/.test(body) ? parseJson(body) : undefined;
  const isForm = /urlencoded/i.test(headerValue(headers, 'content-type') ?? '');
  if (multipart) step.multipart = templated(multipart);
  else if (json !== undefined) step.body = isForm ? stringifyJson(templated(json)) : templated(json);
  else if (body && isForm && /^[^=&]+=[^&]*(?:&[^=&]+=[^&]*)*$/.test(body)) step.form = templated(fieldsOf(body));
  else if (body) step.body = asLiteral(body);
  return step;
}

/** The origin that most requests go to, which `--base-url` will stand for. */
export function mainOrigin(origins: readonly string[]): string {
  const counts = new Map<string, number>();
  for (const origin of origins) counts.set(origin, (counts.get(origin) ?? 0) + 1);
  return [...counts].sort((a, b) => b[1] - a[1])[0]?.[0] ?? '';
}
