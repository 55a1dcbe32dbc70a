import { asText, stringifyJson } from '../../../json/text.ts';
import type { JsonObject } from '../../../json/value.ts';
import { isLoopback } from '../../../runner/http/dial.ts';
import { headerMap, headerValue } from '../../../runner/http/message.ts';
import { listOf, objectOf } from '../../../suite/fields.ts';
import { percentDecoded } from '../../../system/secrets.ts';
import { type Effect, type Meaning, serviceName } from '../../call.ts';
import { type Link, ProtocolError } from '../protocol.ts';
import { type Head, REQUEST_LINE } from './codec.ts';
import { bodyMeaning, fieldsOf, storedBody } from './content.ts';
import { tellFields, tellHeaders, withoutKeys, withoutLogin } from './credentials.ts';
import { unpack } from './encodings.ts';

export function methodOf({ line }: Head): string {
  return line.slice(0, line.indexOf(' '));
}

export function hostOf(head: Head, { destination, secure }: Link): string {
  const host = (destination.rewritten ? undefined : headerValue(head.headers, 'host')) ?? serviceName(destination);
  return host.toLowerCase().replace(secure ? /:443$/ : /:80$/, '');
}

/** An offer of HTTP/2 can be passed over; any other change of protocol cannot be recorded. */
export function refuseUpgrade(head: Head): void {
  const upgrade = methodOf(head) === 'CONNECT' ? 'a CONNECT tunnel' : headerValue(head.headers, 'upgrade');
  if (upgrade === undefined || /^(?:h2c|TLS\/.*)$/i.test(upgrade)) return;
  throw new ProtocolError(
    `${/websocket/i.test(upgrade) ? 'WebSocket' : upgrade} is not supported. To leave this service live, pass --pass-through with its host and port`,
  );
}

export function wantsClose({ line, headers }: Head): boolean {
  const connection = headerValue(headers, 'connection') ?? '';
  return /close/i.test(connection) || (/^HTTP\/1\.0| HTTP\/1\.0$/.test(line) && !/keep-alive/i.test(connection));
}

/** These say what is asked for, where the URL and the body do not. */
const NAMING_HEADERS = ['x-amz-target', 'x-amz-copy-source', 'soapaction', 'x-http-method-override', 'range'];

/** Other headers are left out: they carry credentials and tracing, and are not matched. */
export async function toRequest(head: Head, body: Buffer, link: Link): Promise<JsonObject> {
  const target = REQUEST_LINE.exec(head.line)?.[2] ?? '/';
  const url = /^https?:\/\//i.test(target)
    ? withoutLogin(target, link.secret)
    : `${link.secure ? 'https' : 'http'}://${hostOf(head, link)}${target === '*' ? '/*' : target}`;
  const content = storedBody(
    (await unpack(body, head.headers, link.maxBytes)) ?? body,
    headerValue(head.headers, 'content-type') ?? '',
  );
  tellHeaders(head.headers, link.secret);
  tellFields(bodyMeaning(content), link.secret);
  for (const { name = '', body } of listOf(content.parts).map(objectOf)) tellFields(body, link.secret, asText(name));
  const naming = head.headers.filter(([name]) => NAMING_HEADERS.includes(name.toLowerCase()));
  const headers = naming.length > 0 && { headers: headerMap(naming, (name) => name.toLowerCase()) };
  return { method: methodOf(head), url: withoutKeys(url, link.secret), ...headers, ...content };
}

export function meaningOf(request: JsonObject): Meaning {
  const [, scheme = '', host = '', path = '', query = ''] =
    /^(\w+):\/\/([^/?]*)([^?]*)\??(.*)$/s.exec(asText(request.url ?? '')) ?? [];
  // A service on this machine gets any free port.
  const place = isLoopback(host.replace(/:\d+$/, '').replace(/^\[|\]$/g, '')) ? 'localhost' : host;
  const values = {
    path: path.split('/').slice(1).map(percentDecoded),
    query: fieldsOf(query),
    ...objectOf(request.headers),
    body: bodyMeaning(request),
  };
  return { operation: `${request.method} ${scheme}://${place}`, values };
}

export function describe(request: JsonObject): string {
  const body = bodyMeaning(request);
  return [
    `${request.method} ${request.url}`,
    ...[request.headers, body].flatMap((part) => (part ? stringifyJson(part) : [])),
  ].join(' ');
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
