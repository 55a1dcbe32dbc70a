import { asText, jsonIn } from '../../../json/text.ts';
import type { JsonObject } from '../../../json/value.ts';
import { objectOf } from '../../../suite/fields.ts';
import { fieldsOf } from '../../../system/fields.ts';
import type { Effect } from '../../call.ts';
import { bodyMeaning } from './content.ts';

const SAFE_METHODS = ['GET', 'HEAD', 'OPTIONS'];
/**
 * The OAuth grants that use nothing up. An app keeps such a token for as long as it lasts, so whether it asks for one
 * depends on what ran before. Any other grant, such as an authorization code or a device code, works only once.
 */
const REPEATABLE_GRANT =
  /^(?:client_credentials?|password|refresh_token|urn:ietf:params:oauth:grant-type:(?:jwt-bearer|token-exchange))$/;

export function effectOf(request: JsonObject, response: JsonObject): Effect {
  const [method, body] = [asText(request.method ?? ''), objectOf(bodyMeaning(request))];
  if (SAFE_METHODS.includes(method)) return writesAllTheSame(request) ? 'write' : 'read';
  if (method !== 'POST') return 'write';
  const isTokenRequest = REPEATABLE_GRANT.test(asText(body.grant_type ?? '')) && !rotatesToken(body, response);
  return isTokenRequest || isGraphQlQuery(body) ? 'read' : 'write';
}

/** Some services take another method in a header, and some take a code exchange or a mutation in the query. */
function writesAllTheSame({ url = '', headers }: JsonObject): boolean {
  const override = objectOf(headers)['x-http-method-override'];
  if (override !== undefined && !SAFE_METHODS.includes(asText(override).toUpperCase())) return true;
  const { grant_type, code, client_secret, query = '' } = fieldsOf(/\?(.*)/s.exec(asText(url))?.[1] ?? '');
  if (grant_type === 'authorization_code' || (code !== undefined && client_secret !== undefined)) return true;
  return /^\s*mutation\b[^{]*\{/.test(asText(query));
}

/** A server that answers with a new refresh token has used the old one up. */
function rotatesToken({ refresh_token: sent }: JsonObject, { body }: JsonObject): boolean {
  if (sent === undefined || typeof body !== 'string') return false;
  const { refresh_token: given = sent } = objectOf(jsonIn(body) ?? fieldsOf(body));
  return given !== sent;
}

/** Strict, since a write that is taken for a read could be dropped unnoticed. */
function isGraphQlQuery({ query, ...rest }: JsonObject): boolean {
  if (typeof query !== 'string' || /\bmutation\b/.test(query)) return false;
  return (
    Object.keys(rest).every((name) => ['variables', 'operationName', 'extensions'].includes(name)) &&
    /^\s*(?:(?:query|fragment)\b[^{]*\{|\{\s*[\w.])/.test(query.replace(/^[ \t]*#.*/gm, ''))
  );
}
