import type { JsonObject } from '../../../json/value.ts';
import { objectOf, textOf } from '../../../suite/fields.ts';
import { placeholdersIn } from '../../../suite/template.ts';
import { isSecretHeader } from '../../../system/secrets.ts';
import { mapCredentials, type SecretVariables } from '../credentials.ts';
import { fieldsOf } from './lists.ts';
import type { Templates } from './templates.ts';

// The credentials of a Postman request, wherever it has them.

export interface Reading {
  templates: Templates;
  secrets: SecretVariables;
  /** The variables that stand where a credential belongs. */
  inCredentials: Set<string>;
  note(reason: string): void;
}

/** A literal becomes a secret; so, later, do the variables in a template. */
export function credential(name: string, value: string, { templates, secrets, inCredentials }: Reading): string {
  const template = templates.text(value);
  const used = placeholdersIn(template);
  for (const variable of used) inCredentials.add(variable);
  return used.length > 0 || value === '' ? template : secrets.placeholder(name, value);
}

export function textWithSecrets(text: string, reading: Reading): string {
  return mapCredentials(
    text,
    (value, name) => credential(name, value, reading),
    (rest) => reading.templates.text(rest),
  );
}

export function headerOf(name: string, value: string, reading: Reading): string {
  if (!isSecretHeader(name) || value === '') return reading.templates.text(value);
  if (!value.includes('{{')) return reading.secrets.inHeader(name, value);
  if (!/^cookie$/i.test(name) || !value.includes('=')) return credential(name, value, reading);
  return value.replace(
    /([^=;\s]+)=([^;]+)/g,
    (_pair, key: string, own: string) => `${key}=${credential(key, own, reading)}`,
  );
}

export function basic(login: string, secrets: SecretVariables): string {
  return `Basic ${secrets.placeholder('basic_auth', Buffer.from(login).toString('base64'))}`;
}

export function authorise(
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
  else if (type === 'basic')
    headers.Authorization = basic(`${field('username')}:${field('password')}`, reading.secrets);
  else if (type === 'apikey')
    (field('in') === 'query' ? query : headers)[field('key') || 'X-API-Key'] = secret('api_key', field('value'));
  else if (type !== 'noauth') reading.note(`authentication of the type "${type}"`);
}
