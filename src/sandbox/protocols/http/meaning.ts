import { asText, stringifyJson } from '../../../json/text.ts';
import type { JsonObject } from '../../../json/value.ts';
import { isLoopback } from '../../../runner/http/dial.ts';
import { objectOf } from '../../../suite/fields.ts';
import { percentDecoded } from '../../../system/escapes.ts';
import { fieldsOf } from '../../../system/fields.ts';
import type { Effect, Meaning } from '../../call.ts';
import { bodyMeaning } from './content.ts';

export function meaningOf(request: JsonObject): Meaning {
  const [, scheme = '', host = '', path = '', query = ''] =
    /^(\w+):\/\/([^/?]*)([^?]*)\??(.*)$/s.exec(asText(request.url ?? '')) ?? [];
  // A service on this machine gets any free port.
  const place = isLoopback(host.replace(/:\d+$/, '').replace(/^\[|\]$/g, '')) ? 'localhost' : host;
  const values = {
    path: path.split('/').slice(1).map(percentDecoded),
    query: fieldsOf(query),
    ...objectOf(request.headers),
    // A service reads the same bytes in another way, or refuses them, under another type.
    'content-type': request.type ?? '',
    body: bodyMeaning(request),
  };
  return { operation: `${request.method} ${scheme}://${place}`, values };
}

export function describe(request: JsonObject): string {
  const [headers, body] = [objectOf(request.headers), bodyMeaning(request)];
  const parts = [Object.keys(headers).length > 0 && stringifyJson(headers), body && stringifyJson(body)];
  return [request.method, request.url, ...parts].filter(Boolean).join(' ');
}

export function effectOf(request: JsonObject): Effect {
  if (['GET', 'HEAD', 'OPTIONS'].includes(String(request.method))) return 'read';
  const body = objectOf(bodyMeaning(request));
  // An app keeps a token for as long as it lasts, so whether it asks for one depends on what ran before.
  return request.method === 'POST' && (body.grant_type !== undefined || isGraphQlQuery(body)) ? 'read' : 'write';
}

/** Strict, since a write that is taken for a read could be dropped unnoticed. */
function isGraphQlQuery({ query, ...rest }: JsonObject): boolean {
  if (typeof query !== 'string' || /\bmutation\b/.test(query)) return false;
  return (
    Object.keys(rest).every((name) => ['variables', 'operationName', 'extensions'].includes(name)) &&
    /^\s*(?:(?:query|fragment)\b[^{]*\{|\{\s*[\w.])/.test(query.replace(/^[ \t]*#.*/gm, ''))
  );
}
