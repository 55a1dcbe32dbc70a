import type { JsonObject } from '../../../json/value.ts';
import { objectOf, textOf } from '../../../suite/fields.ts';
import { placeholdersIn } from '../../../suite/template.ts';
import { isSecretHeader } from '../../../system/secrets.ts';
import type { Attachments } from '../attachments.ts';
import { isKeyAsName } from '../auth.ts';
import { mapCredentials, type SecretVariables } from '../credentials.ts';
import { entriesOf } from './lists.ts';
import type { Templates } from './templates.ts';

// The credentials of a Postman request, wherever it has them.

export interface Reading {
  templates: Templates;
  secrets: SecretVariables;
  attachments: Attachments;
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

/** Returns the step's `auth`, for the kinds that are more than a header or a query field. */
export function authorise(
  auth: JsonObject,
  { headers, query }: { headers: JsonObject; query: JsonObject },
  reading: Reading,
): JsonObject | undefined {
  const type = textOf(auth.type) ?? 'noauth';
  // A list in 2.1, a mapping in 2.0.
  const settings = auth[type];
  const fields = Array.isArray(settings)
    ? Object.fromEntries(entriesOf(settings).map(({ key, value = null }) => [String(key), value]))
    : objectOf(settings);
  const field = (name: string) => textOf(fields[name]) ?? '';
  const plain = (name: string) => reading.templates.text(field(name));
  // Exports often leave the value empty; it is needed all the same.
  const secret = (name: string, value: string) =>
    credential(name, value, reading) || reading.secrets.placeholder(name, '');

  if (type === 'basic') {
    const [username, password] = [field('username'), field('password')];
    const isKey = !username.includes('{{') && isKeyAsName(username, password);
    const hasNoPassword = username !== '' && password === '';
    return {
      basic: {
        username: isKey || hasNoPassword ? secret('username', username) : plain('username'),
        password: hasNoPassword ? '' : secret('password', password),
      },
    };
  }
  if (type === 'awsv4') {
    if (field('addAuthDataToQuery') === 'true') reading.note('the signature in the query; it goes in a header here');
    return {
      aws_sigv4: {
        access_key_id: secret('aws_access_key_id', field('accessKey')),
        secret_access_key: secret('aws_secret_access_key', field('secretKey')),
        ...(field('sessionToken') && { session_token: secret('aws_session_token', field('sessionToken')) }),
        region: plain('region') || 'us-east-1',
        service: plain('service') || 'execute-api',
      },
    };
  }
  // A token that was saved with the collection has run out by now, so the way to a new one goes first.
  if (type === 'oauth2' && field('grant_type') === 'client_credentials' && field('accessTokenUrl')) {
    // Postman keeps audiences in a mapping, under ids of its own.
    const audience = field('audience') || textOf(Object.values(objectOf(fields.audience))[0]);
    return {
      oauth2: {
        token_url: textWithSecrets(field('accessTokenUrl'), reading),
        client_id: plain('clientId') || secret('client_id', ''),
        client_secret: secret('client_secret', field('clientSecret')),
        ...(field('scope') && { scope: plain('scope') }),
        ...(audience && { audience: reading.templates.text(audience) }),
        client_auth: field('client_authentication') === 'body' ? 'body' : 'basic',
      },
    };
  }
  if (type === 'bearer' || (type === 'oauth2' && field('accessToken')))
    headers.Authorization = `Bearer ${secret('token', field('token') || field('accessToken'))}`;
  else if (type === 'apikey')
    (field('in') === 'query' ? query : headers)[field('key') || 'X-API-Key'] = secret('api_key', field('value'));
  else if (type !== 'noauth') reading.note(`authentication of the type "${type}"`);
  return undefined;
}
