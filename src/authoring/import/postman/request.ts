import { asText } from '../../../json/text.ts';
import type { Json, JsonObject } from '../../../json/value.ts';
import { objectOf, oneOrMany, textOf } from '../../../suite/fields.ts';
import { percentDecoded } from '../../../system/escapes.ts';
import { isCredential } from '../credentials.ts';
import { methodOf, NO_METHOD } from '../request.ts';
import { authorise, basic, credential, headerOf, type Reading, textWithSecrets } from './auth.ts';
import { entriesOf, fieldsOf } from './lists.ts';

const RAW_TYPES: Record<string, string> = {
  json: 'application/json',
  xml: 'application/xml',
  html: 'text/html',
  javascript: 'application/javascript',
};

/** Postman sends these without their body, unless the request says otherwise. */
const BODILESS = /^(?:GET|HEAD|COPY|PURGE|UNLOCK)$/;

/** A step's request, with its whole URL; or the reason why it can be no step. */
export function requestOf(
  written: Json | undefined,
  auth: Json | undefined,
  behaviour: JsonObject,
  reading: Reading,
): JsonObject | string {
  const request = typeof written === 'string' ? { url: written } : objectOf(written);
  const method = methodOf(textOf(request.method));
  const address = urlOf(request.url);
  if (method === undefined) return `the whole request: ${NO_METHOD}`;
  if (address === '') return 'the whole request, which has no URL';
  const lines = typeof request.header === 'string' ? headerLines(request.header) : request.header;
  const headers = fieldsOf(lines, (value, key) => headerOf(key, value, reading));
  const query: JsonObject = {};
  const url = address.replace(/(?<=^\w+:\/\/)([^/?]*)@/, (_whole, login: string) => {
    headers.Authorization = basic(percentDecoded(login), reading.secrets);
    return '';
  });
  const login = authorise(objectOf(auth), { headers, query }, reading);
  // In Postman, the authentication settings replace a header that is written out.
  for (const name of Object.keys(headers)) if (login && /^authorization$/i.test(name)) delete headers[name];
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
    ...(login && { auth: login }),
    ...content.fields,
  };
}

function headerLines(text: string): JsonObject[] {
  return text.split(/\r?\n/).map((line) => ({ key: line.split(':')[0] ?? '', value: line.replace(/^[^:]*:\s*/, '') }));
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
  const { mode, raw, urlencoded, formdata, graphql, file, options, disabled } = body;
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
  const { src, content } = objectOf(file);
  if (mode === 'file' && textOf(src))
    return { fields: { body_file: reading.attachments.body(asText(src ?? ''), reading.note) } };
  if (mode === 'file' && textOf(content))
    return { fields: { body_file: reading.attachments.add('body', Buffer.from(asText(content ?? ''))) } };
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
