import { asText, stringifyJson } from '../../../json/text.ts';
import type { JsonObject } from '../../../json/value.ts';
import { isLoopback } from '../../../runner/http/dial.ts';
import { objectOf } from '../../../suite/fields.ts';
import { percentDecoded } from '../../../system/escapes.ts';
import { fieldsOf } from '../../../system/fields.ts';
import type { Meaning } from '../../call.ts';
import { bodyMeaning } from './content.ts';
import { splitHeaders } from './headers.ts';

export function meaningOf(request: JsonObject): Meaning {
  const [, scheme = '', host = '', path = '', query = ''] =
    /^(\w+):\/\/([^/?]*)([^?]*)\??(.*)$/s.exec(asText(request.url ?? '')) ?? [];
  // A service on this machine gets any free port.
  const place = isLoopback(host.replace(/:\d+$/, '').replace(/^\[|\]$/g, '')) ? 'localhost' : host;
  const { main, others } = splitHeaders(objectOf(request.headers));
  const values = {
    path: path.split('/').slice(1).map(percentDecoded),
    query: fieldsOf(query),
    ...main,
    // A service reads the same bytes in another way, or refuses them, under another type.
    'content-type': request.type ?? '',
    body: bodyMeaning(request),
  };
  const context = { headers: { ...others, ...objectOf(request.added_credentials) } };
  return { operation: `${request.method} ${scheme}://${place}`, values, context };
}

export function describe(request: JsonObject): string {
  const [headers, body] = [splitHeaders(objectOf(request.headers)).main, bodyMeaning(request)];
  const parts = [Object.keys(headers).length > 0 && stringifyJson(headers), body && stringifyJson(body)];
  return [request.method, request.url, ...parts].filter(Boolean).join(' ');
}
