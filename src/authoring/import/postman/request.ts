import { asText } from '../../../json/text.ts';
import type { Json, JsonObject } from '../../../json/value.ts';
import { listOf, objectOf, oneOrMany, textOf } from '../../../suite/fields.ts';
import { placeholdersIn } from '../../../suite/template.ts';
import { isSecretHeader, percentDecoded } from '../../../system/secrets.ts';
import { isCredential, mapCredentials, type SecretVariables } from '../credentials.ts';
import type { Templates } from './templates.ts';

const RAW_TYPES: Record<string, string> = {
  json: 'application/json',
  xml: 'application/xml',
  html: 'text/html',
  javascript: 'application/javascript',
};

/** Postman sends these without their body, unless the request says otherwise. */
const BODILESS = /^(?:GET|HEAD|COPY|PURGE|UNLOCK)$/i;

export interface Reading {
  templates: Templates;
  secrets: SecretVariables;
  /** The variables that stand where a credential belongs. */
  inCredentials: Set<string>;
  note(reason: string): void;
}

/** A literal becomes a secret; so, later, do the variables in a template. */
function credential(name: string, value: string, { templates, secrets, inCredentials }: Reading): string {
  const template = templates.text(value);
  const used = placeholdersIn(template);
  for (const variable of used) inCredentials.add(variable);
  return used.length > 0 || value === '' ? template : secrets.placeholder(name, value);
}

function textWithSecrets(text: string, reading: Reading): string {
  return mapCredentials(
    text,
    (value, name) => credential(name, value, reading),
    (rest) => reading.templates.text(rest),
  );
}

function headerOf(name: string, value: string, reading: Reading): string {
  if (!isSecretHeader(name) || value === '') return reading.templates.text(value);
  if (!value.includes('{{')) return reading.secrets.inHeader(name, value);
  if (!/^cookie$/i.test(name) || !value.includes('=')) return credential(name, value, reading);
  return value.replace(
    /([^=;\s]+)=([^;]+)/g,
    (_pair, key: string, own: string) => `${key}=${credential(key, own, reading)}`,
  );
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
export function requestOf(
  written: Json | undefined,
  auth: Json | undefined,
  behaviour: JsonObject,
  reading: Reading,
): JsonObject {
  const request = typeof written === 'string' ? { url: written } : objectOf(written);
  const method = textOf(request.method) ?? 'GET';
  const lines =
    typeof request.header === 'string'
      ? request.header
          .split('\n')
          .map((line) => ({ key: line.split(':')[0] ?? '', value: line.replace(/^[^:]*:\s*/, '') }))
      : request.header;
  const headers = fieldsOf(lines, (value, key) => headerOf(key, value, reading));
  const query: JsonObject = {};
  const url = urlOf(request.url).replace(/(?<=^\w+:\/\/)([^/?]*)@/, (_whole, login: string) => {
    headers.Authorization = basic(percentDecoded(login), reading);
    return '';
  });
  authorise(objectOf(auth), { headers, query }, reading);
  const hasBody = !BODILESS.test(method) || behaviour.disableBodyPruning === true;
  const content = contentOf(hasBody ? objectOf(request.body) : {}, reading);
  if (content.type && !Object.keys(headers).some((name) => /^content-type$/i.test(name)))
    headers['Content-Type'] = content.type;
  const present = Object.entries({ query, headers }).filter(([, fields]) => Object.keys(fields).length > 0);
  return {
    method,
    url: textWithSecrets(url, reading),
    ...(behaviour.followRedirects === false && { follow_redirects: false }),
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

function contentOf(body: JsonObject, reading: Reading): { fields: JsonObject; type?: string | undefined } {
  const text = (value: string, key = '') =>
    isCredential(key) ? credential(key, value, reading) : textWithSecrets(value, reading);
  const { mode, raw, urlencoded, formdata, graphql, options, disabled } = body;
  if (!mode || disabled || (mode === 'raw' && !raw)) return { fields: {} };
  if (mode === 'raw') {
    const [written, language] = [asText(raw ?? ''), String(objectOf(objectOf(options).raw).language)];
    return {
      fields: { body: text(language === 'json' ? withoutComments(written) : written) },
      type: RAW_TYPES[language] ?? 'text/plain',
    };
  }
  if (mode === 'urlencoded') return { fields: { form: fieldsOf(urlencoded, text) } };
  if (mode === 'formdata') {
    return {
      fields: {
        multipart: fieldsOf(formdata, (value, key, { type, src, contentType }) => {
          const typed = contentType ? { content_type: contentType } : undefined;
          if (type !== 'file') return typed ? { value: text(value, key), ...typed } : text(value, key);
          const files = oneOrMany(src ?? '');
          reading.note(`the file of the part "${key}": put it under the working directory, and correct its path`);
          if (files.length > 1) reading.note(`all files but the first of the part "${key}"`);
          return { file: textOf(files[0]) ?? '', ...typed };
        }),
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
  reading.note(`a body of the mode "${mode}"`);
  return { fields: {} };
}

/** Postman takes them out of JSON before it sends it. */
function withoutComments(json: string): string {
  return json.replace(/("[^"\\]*(?:\\.[^"\\]*)*")|\/\/.*|\/\*[\s\S]*?\*\//g, '$1');
}

function basic(login: string, { secrets }: Reading): string {
  return `Basic ${secrets.placeholder('basic_auth', Buffer.from(login).toString('base64'))}`;
}

function authorise(
  auth: JsonObject,
  { headers, query }: { headers: JsonObject; query: JsonObject },
  reading: Reading,
): void {
  const type = textOf(auth.type) ?? 'noauth';
  // A list in 2.1, a mapping in 2.0.
  const fields = Array.isArray(auth[type]) ? fieldsOf(auth[type], (value) => value) : objectOf(auth[type]);
  const field = (name: string) => textOf(fields[name]) ?? '';
  // Exports often leave the value empty; it is needed all the same.
  const secret = (name: string, value: string) =>
    credential(name, value, reading) || reading.secrets.placeholder(name, '');
  if (type === 'bearer' || (type === 'oauth2' && field('accessToken')))
    headers.Authorization = `Bearer ${secret('token', field('token') || field('accessToken'))}`;
  else if (type === 'basic') headers.Authorization = basic(`${field('username')}:${field('password')}`, reading);
  else if (type === 'apikey')
    (field('in') === 'query' ? query : headers)[field('key') || 'X-API-Key'] = secret('api_key', field('value'));
  else if (type !== 'noauth') reading.note(`authentication of the type "${type}"`);
}
