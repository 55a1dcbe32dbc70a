import { createHash } from 'node:crypto';
import { jsonIn } from '../../../json/text.ts';
import { type JsonObject, member } from '../../../json/value.ts';
import { type Header, headerMap } from '../../../runner/http/message.ts';
import { isSecretHeader } from '../../../system/secrets.ts';
import { maskedCredentials, maskedIfSecret, type Tell, tellFields, withoutKeys, withoutLogin } from './credentials.ts';

// Which of a request's headers a recording holds, and in what spelling. docs/outbound-http.md has the same lists.

/** Names, in which `*` stands for any text. */
const oneOf = (list: string) => new RegExp(`^(?:${list.trim().replaceAll('*', '.*').split(/\s+/).join('|')})$`);

const OF_TRANSPORT = `
  host connection keep-alive proxy-connection content-length transfer-encoding te trailer expect upgrade http2-settings
  accept-encoding priority via x-forwarded-port x-amz-decoded-content-length x-amz-trailer`;
const OF_TRACING = `
  traceparent tracestate baggage b3 x-b3-* uber-trace-id uberctx-* ot-tracer-* sentry-trace newrelic x-newrelic-*
  x-datadog-* x-instana-* x-dynatrace elastic-apm-traceparent sw8 sw8-* x-amzn-trace-id x-cloud-trace-context
  grpc-trace-bin request-context request-id x-request-id correlation-id x-correlation-id x-trace-id x-span-id
  client-request-id x-ms-client-request-id`;
const OF_THE_CLIENT = `
  *user-agent x-ms-useragent sec-fetch-* x-stainless-* x-fern-* x-goog-api-client x-stripe-client-telemetry
  x-elastic-client-meta x-client-info auth0-client x-sdk-version x-amz-sdk-checksum-algorithm x-amz-checksum-mode
  x-amz-checksum-crc*`;
const OF_THE_ATTEMPT = `
  amz-sdk-* x-retry-count x-retry-attempt retry-attempt grpc-timeout x-envoy-expected-rq-timeout-ms date x-amz-date
  x-ms-date x-goog-date x-amz-content-sha256`;
const LEFT_OUT = oneOf([OF_TRANSPORT, OF_TRACING, OF_THE_CLIENT, OF_THE_ATTEMPT].join(' '));

/** What fetch, curl, axios and Java send when the app says nothing. Another version sends another of them, or none. */
const DEFAULTS: Record<string, string[]> = {
  accept: ['*/*', 'application/json, text/plain, */*', 'text/html, image/gif, image/jpeg, *; q=.2, */*; q=.2'],
  'accept-language': ['*'],
};

/** These say what is asked for, where the URL and the body do not. */
const NAMING = ['x-amz-target', 'x-amz-copy-source', 'soapaction', 'x-http-method-override', 'range'];

/** The app and the services on this machine get any free port, and either kind of loopback address. */
const LOOPBACK = /(?<![\w.:-])(?:localhost|(?:::ffff:)?127(?:\.\d+){3}|0\.0\.0\.0|\[::1\]|::1)(?::\d+)?(?![\w.:-])/gi;
const NAMES_A_DIGEST = /md5|sha|digest|hash|checksum/;
const DIGESTS = ['md5', 'sha1', 'sha256', 'sha512'];

/**
 * The headers that are matched among a request's values, and shown in its description: those that name what is asked
 * for, and credentials. The others are its context. Recordings of format 1 hold only the first kind.
 */
export function splitHeaders(headers: JsonObject): { main: JsonObject; others: JsonObject } {
  const isMain = (name: string) => NAMING.includes(name) || isSecretHeader(name);
  const entries = Object.entries(headers);
  return {
    main: Object.fromEntries(entries.filter(([name]) => isMain(name))),
    others: Object.fromEntries(entries.filter(([name]) => !isMain(name))),
  };
}

/** By name in lower case. `body` is as it was sent. */
export function storedHeaders(headers: readonly Header[], body: Buffer, tell: Tell): Record<string, string> {
  const kept = headers.flatMap(([written, value]): Header[] => {
    const name = written.toLowerCase();
    if (NAMING.includes(name)) return [[name, value]];
    if (isSecretHeader(name) || LEFT_OUT.test(name) || member(DEFAULTS, name)?.includes(value)) return [];
    if (name === 'content-type') return typeWithParameters(value, body);
    return [[name, maskedIfSecret(name, value, tell) ?? storedValue(name, value, body, tell)]];
  });
  return headerMap([...kept, ...maskedCredentials(headers)]);
}

/** The type of a body is stored beside the body, so the header is kept only if it says more. */
function typeWithParameters(value: string, body: Buffer): Header[] {
  const [type = '', ...rest] = value.match(/(?:"(?:[^"\\]|\\.)*"|[^;])+/g) ?? [];
  const parameters = rest.flatMap((parameter) => {
    const [written = '', ...texts] = parameter.split('=');
    const [name, text] = [
      written.trim().toLowerCase(),
      texts
        .join('=')
        .trim()
        .replace(/^"(.*)"$/, '$1'),
    ];
    return name === '' || name === 'boundary' ? [] : `${name}=${name === 'charset' ? text.toLowerCase() : text}`;
  });
  if (parameters.length === 0 && body.length > 0) return [];
  return [['content-type', [type.trim().toLowerCase(), ...parameters.sort()].join('; ')]];
}

function storedValue(name: string, value: string, body: Buffer, tell: Tell): string {
  if (/^[[{]/.test(value)) tellFields(jsonIn(value), tell);
  const text = /^(?:\w+:\/)?\//.test(value) ? withoutKeys(withoutLogin(value, tell), tell) : value;
  return (NAMES_A_DIGEST.test(name) ? withoutDigests(text, body) : text).replace(LOOPBACK, 'localhost');
}

/** A right digest changes with each new id or time in the body, so it is stored by name. A wrong one stays, and misses. */
function withoutDigests(value: string, body: Buffer): string {
  return DIGESTS.reduce((text, algorithm) => {
    const [digest, name] = [createHash(algorithm).update(body).digest(), `(${algorithm} of the body)`];
    return text.replace(digest.toString('base64'), name).replace(new RegExp(digest.toString('hex'), 'i'), name);
  }, value);
}
