import aws4 from 'aws4';
import type { AuthSettings } from '../../suite/auth.ts';
import { type Header, type HttpRequest, headerMap, splitUrl } from '../http/message.ts';

/** A proxy may change other headers on the way, which would break the signature. */
const SIGNED = /^(?:host|content-type|content-md5|x-amz-.*)$/i;
const ADDED = /^(?:authorization|x-amz-.*)$/i;

/** S3 signs a path with these escaped, as its own clients send it. Its imitations sign the path as it came. */
export function spelledForSigning(request: HttpRequest, { service }: AuthSettings): HttpRequest {
  if (service !== 's3') return request;
  const [origin, target] = splitUrl(request.url);
  const escaped = (path: string) =>
    path.replace(/[!'()*$&,:;=@[\]]/g, (char) => `%${char.charCodeAt(0).toString(16).toUpperCase()}`);
  return { ...request, url: origin + target.replace(/^[^?]*/, escaped) };
}

/** The headers that sign a request by AWS Signature Version 4. */
export function signatureHeaders(request: HttpRequest, settings: AuthSettings, now: number): Header[] {
  const { method, url, body } = request;
  const { access_key_id: accessKeyId, secret_access_key: secretAccessKey, session_token, region, service } = settings;
  const own = request.headers.filter(([name]) => SIGNED.test(name) && !/^x-amz-date$/i.test(name));
  const date = new Date(now).toISOString().replace(/[-:]|\.\d+/g, '');
  const headers = { ...headerMap(own), 'X-Amz-Date': date };
  const signed = aws4.sign(
    {
      method,
      host: new URL(url).host,
      path: splitUrl(url)[1],
      headers,
      region,
      service,
      ...(body?.length && { body }),
    },
    { accessKeyId, secretAccessKey, sessionToken: session_token || undefined },
  );
  return Object.entries(signed.headers ?? {}).flatMap(([name, value]): Header[] =>
    ADDED.test(name) ? [[name, String(value)]] : [],
  );
}
