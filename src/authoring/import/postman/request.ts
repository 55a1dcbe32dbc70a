import { asText } from '../../../json/text.ts';
import type { Json, JsonObject } from '../../../json/value.ts';
import { listOf, objectOf, oneOrMany, textOf } from '../../../suite/fields.ts';
import { placeholdersIn } from '../../../suite/template.ts';
import { isSecretField, isSecretHeader } from '../../../system/secrets.ts';
import type { SecretVariables } from '../request.ts';
import type { Templates } from './templates.ts';

const RAW_TYPES: Record<string, string> = {
  json: 'application/json',
  xml: 'application/xml',
  html: 'text/html',
  javascript: 'application/javascript',
};

export interface Reading {
  templates: Templates;
  secrets: SecretVariables;
  note(reason: string): void;
}

/** The enabled entries of one of Postman's lists. */
export function entriesOf(list: Json | undefined): JsonObject[] {
  return listOf(list)
    .map(objectOf)
    .filter(({ disabled, enabled }) => disabled !== true && enabled !== false);
}

function fieldsOf(list: Json | undefined, read: (value: string, key: string, entry: JsonObject) => Json): JsonObject {
  const fields = new Map<string, Json>();
  for (const entry of entriesOf(list)) {
    const [key, value] = [textOf(entry.key) ?? '', read(textOf(entry.value) ?? '', textOf(entry.key) ?? '', entry)];
    const earlier = fields.get(key);
    if (key !== '') fields.set(key, earlier === undefined ? value : [...oneOrMany(earlier), value]);
  }
  return Object.fromEntries(fields);
}

/** A step's request, with its whole URL. */
export function requestOf(written: Json | undefined, auth: Json | undefined, reading: Reading): JsonObject {
  const { templates, secrets } = reading;
  const request = typeof written === 'string' ? { url: written } : objectOf(written);
  const isLiteral = (value: string) => value !== '' && !value.includes('{{');
  const lines =
    typeof request.header === 'string'
      ? request.header
          .split('\n')
          .map((line) => ({ key: line.split(':')[0] ?? '', value: line.replace(/^[^:]*:\s*/, '') }))
      : request.header;
  const headers = fieldsOf(lines, (value, key) =>
    isSecretHeader(key) && isLiteral(value) ? secrets.inHeader(key, value) : templates.text(value),
  );
  const query: JsonObject = {};
  authorise(objectOf(auth), { headers, query }, reading);
  const content = contentOf(objectOf(request.body), reading);
  if (content.type && !Object.keys(headers).some((name) => /^content-type$/i.test(name)))
    headers['Content-Type'] = content.type;
  const url = urlOf(request.url).replace(/(?<=[?&])([^=&]+)=([^&]+)/g, (pair, key: string, value: string) =>
    isSecretField(key) && isLiteral(value) ? `${key}=${secrets.placeholder(key, value)}` : pair,
  );
  const present = Object.entries({ query, headers }).filter(([, fields]) => Object.keys(fields).length > 0);
  return {
    method: textOf(request.method) ?? 'GET',
    url: templates.text(url),
    ...Object.fromEntries(present),
    ...content.fields,
  };
}

function urlOf(written: Json | undefined): string {
  if (typeof written === 'string') return written.trim();
  const { raw, protocol, host, port, path = [], query, variable } = objectOf(written);
  const pairs = entriesOf(query).map(({ key = '', value = null }) =>
    value === null ? asText(key) : `${key}=${asText(value)}`,
  );
  const origin = host && `${protocol ? `${protocol}://` : ''}${oneOrMany(host).join('.')}${port ? `:${port}` : ''}`;
  const built = origin
    ? `${origin}/${oneOrMany(path).join('/').replace(/^\//, '')}${pairs.length > 0 ? `?${pairs.join('&')}` : ''}`
    : (textOf(raw) ?? '');
  const values = new Map(entriesOf(variable).map(({ key, id, value }) => [key ?? id, textOf(value)]));
  return built.replace(/(?<=\/):([a-z_][\w-]*)/gi, (whole, name: string) => values.get(name) ?? whole);
}

function contentOf(body: JsonObject, { templates, note }: Reading): { fields: JsonObject; type?: string | undefined } {
  const text = (value: string) => templates.text(value);
  const { mode, raw, urlencoded, formdata, graphql, options, disabled } = body;
  if (!mode || disabled || (mode === 'raw' && !raw)) return { fields: {} };
  if (mode === 'raw')
    return {
      fields: { body: text(asText(raw ?? '')) },
      type: RAW_TYPES[String(objectOf(objectOf(options).raw).language)] ?? 'text/plain',
    };
  if (mode === 'urlencoded') return { fields: { form: fieldsOf(urlencoded, text) } };
  if (mode === 'formdata') {
    return {
      fields: {
        multipart: fieldsOf(formdata, (value, _key, { type, src }) =>
          type === 'file' ? { file: textOf(oneOrMany(src ?? '')[0]) ?? '' } : text(value),
        ),
      },
    };
  }
  if (mode === 'graphql') {
    const { query = '', variables } = objectOf(graphql);
    return {
      fields: { body: text(`{"query": ${JSON.stringify(query)}, "variables": ${textOf(variables) ?? '{}'}}`) },
      type: RAW_TYPES.json,
    };
  }
  note(`a body of the mode "${mode}"`);
  return { fields: {} };
}

function authorise(
  auth: JsonObject,
  { headers, query }: { headers: JsonObject; query: JsonObject },
  { templates, secrets, note }: Reading,
): void {
  const type = textOf(auth.type) ?? 'noauth';
  // A list in 2.1, a mapping in 2.0.
  const fields = Array.isArray(auth[type]) ? fieldsOf(auth[type], (value) => value) : objectOf(auth[type]);
  const field = (name: string) => textOf(fields[name]) ?? '';
  const credential = (name: string, value: string) =>
    placeholdersIn(templates.text(value)).length > 0 ? templates.text(value) : secrets.placeholder(name, value);
  if (type === 'bearer' || (type === 'oauth2' && field('accessToken')))
    headers.Authorization = `Bearer ${credential('token', field('token') || field('accessToken'))}`;
  else if (type === 'basic')
    headers.Authorization = `Basic ${secrets.placeholder('basic_auth', Buffer.from(`${field('username')}:${field('password')}`).toString('base64'))}`;
  else if (type === 'apikey')
    (field('in') === 'query' ? query : headers)[field('key') || 'X-API-Key'] = credential('api_key', field('value'));
  else if (type !== 'noauth') note(`authentication of the type "${type}"`);
}
