import { asText } from '../../../json/text.ts';
import type { JsonObject } from '../../../json/value.ts';
import { headerValue } from '../../../runner/http/message.ts';
import { listOf, objectOf } from '../../../suite/fields.ts';
import { serviceName } from '../../call.ts';
import type { Link } from '../protocol.ts';
import { type Head, REQUEST_LINE } from './codec.ts';
import { bodyMeaning, storedBody } from './content.ts';
import { tellFields, tellHeaders, tellXml, withoutKeys, withoutLogin } from './credentials.ts';
import { unpack } from './encodings.ts';
import { storedHeaders } from './headers.ts';

export function methodOf({ line }: Head): string {
  return line.slice(0, line.indexOf(' '));
}

export function hostOf(head: Head, { destination, secure }: Link): string {
  const host = (destination.rewritten ? undefined : headerValue(head.headers, 'host')) ?? serviceName(destination);
  return host.toLowerCase().replace(secure ? /:443$/ : /:80$/, '');
}

/** A request as the recording holds it. */
export async function toRequest(head: Head, body: Buffer, link: Link): Promise<JsonObject> {
  const target = REQUEST_LINE.exec(head.line)?.[2] ?? '/';
  const url = /^https?:\/\//i.test(target)
    ? withoutLogin(target, link.secret)
    : `${link.secure ? 'https' : 'http'}://${hostOf(head, link)}${target === '*' ? '/*' : target}`;
  const plain = await unpack(body, head.headers, link.maxBytes);
  const content = storedBody(plain ?? body, headerValue(head.headers, 'content-type') ?? '');
  tellHeaders(head.headers, link.secret);
  tellFields(bodyMeaning(content), link.secret);
  tellXml(asText(content.body ?? ''), link.secret);
  for (const { name = '', body } of listOf(content.parts).map(objectOf)) tellFields(body, link.secret, asText(name));
  const stored = storedHeaders(head.headers, body, link.secret);
  // Otherwise a plain body that claims to be packed would pass for one that is.
  if (plain === undefined) stored['content-encoding'] += ' (could not be unpacked)';
  const headers = Object.keys(stored).length > 0 && { headers: stored };
  return { method: methodOf(head), url: withoutKeys(url, link.secret), ...headers, ...content };
}
