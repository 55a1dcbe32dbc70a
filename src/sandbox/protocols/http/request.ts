import { asText } from '../../../json/text.ts';
import type { JsonObject } from '../../../json/value.ts';
import { headerMap, headerValue } from '../../../runner/http/message.ts';
import { listOf, objectOf } from '../../../suite/fields.ts';
import { serviceName } from '../../call.ts';
import type { Link } from '../protocol.ts';
import { type Head, REQUEST_LINE } from './codec.ts';
import { bodyMeaning, storedBody } from './content.ts';
import { maskedCredentials, tellFields, tellHeaders, withoutKeys, withoutLogin } from './credentials.ts';
import { unpack } from './encodings.ts';

export function methodOf({ line }: Head): string {
  return line.slice(0, line.indexOf(' '));
}

export function hostOf(head: Head, { destination, secure }: Link): string {
  const host = (destination.rewritten ? undefined : headerValue(head.headers, 'host')) ?? serviceName(destination);
  return host.toLowerCase().replace(secure ? /:443$/ : /:80$/, '');
}

/** These say what is asked for, where the URL and the body do not. */
const NAMING_HEADERS = ['x-amz-target', 'x-amz-copy-source', 'soapaction', 'x-http-method-override', 'range'];

/** A request as the recording holds it. Headers that neither name something nor carry a credential are left out. */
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
  const kept = [...naming, ...maskedCredentials(head.headers)];
  const headers = kept.length > 0 && { headers: headerMap(kept, (name) => name.toLowerCase()) };
  return { method: methodOf(head), url: withoutKeys(url, link.secret), ...headers, ...content };
}
