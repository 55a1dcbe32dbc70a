import { isSecretHeader, type Secrets } from '../../system/secrets.ts';
import type { Cookies } from './cookies.ts';
import {
  type Header,
  type HttpRequest,
  type HttpResponse,
  headerValues,
  RequestError,
  splitUrl,
  withoutHeaders,
} from './message.ts';
import type { Transport } from './transport.ts';

const MAX_REDIRECTS = 10;
const REDIRECTS = new Set([301, 302, 303, 307, 308]);
const BODY_HEADERS = ['content-type', 'content-encoding', 'content-language', 'content-location'];

export interface Browser {
  transport: Transport;
  cookies: Cookies;
  secrets: Secrets;
  /** From `-H`; they never follow a redirect to another origin. */
  headers: readonly Header[];
  waitForTurn: (() => Promise<void>) | undefined;
}

interface ExchangeOptions {
  followRedirects: boolean;
  seconds: number;
  /** How many events of a feed to read. */
  events?: number | undefined;
  /** Credentials are for the first request's origin, and go with no hop to another. */
  authorize?: ((request: HttpRequest) => Promise<HttpRequest>) | undefined;
  /** Gets the first request, once it has them. */
  onAuthorized?(request: HttpRequest): void;
}

/** Sends a request with cookies, and follows redirects as a browser would. The time limit is for all hops together. */
export async function exchange(
  first: HttpRequest,
  { followRedirects, seconds, events, authorize, onAuthorized }: ExchangeOptions,
  browser: Browser,
): Promise<HttpResponse> {
  let request = first;
  let elapsedMs = 0;
  let earlierCookies: string[] | undefined;
  let hasLeft = false;
  for (let hops = 0; ; hops++) {
    await browser.waitForTurn?.();
    const isElsewhere = !sameOrigin(request.url, first.url);
    hasLeft ||= isElsewhere;
    let sent = browser.cookies.addTo(request, isElsewhere);
    if (authorize && !hasLeft) {
      sent = await authorize(sent);
      for (const [name, value] of sent.headers) browser.secrets.learn(name, value);
      if (hops === 0) onAuthorized?.(sent);
    }
    const feed = events === undefined ? undefined : new (await import('./feed.ts')).Feed(events);
    const start = performance.now();
    const response = await browser.transport
      .send(sent, { remainingMs: seconds * 1000 - elapsedMs, seconds }, feed)
      .catch((error) => {
        // The app did answer the first hop, whatever became of a later one.
        if (error instanceof RequestError && hops > 0) error.connected = true;
        throw error;
      });
    elapsedMs += performance.now() - start;
    response.timeMs = elapsedMs;
    for (const [name, value] of response.headers) browser.secrets.learn(name, value);
    await browser.cookies.store(request.url, response);

    const location = followRedirects && REDIRECTS.has(response.status) ? response.header('location') : undefined;
    if (earlierCookies) response.earlierCookies = earlierCookies;
    if (location === undefined) return response;
    earlierCookies = [...(earlierCookies ?? []), ...headerValues(response.headers, 'set-cookie')];
    if (hops === MAX_REDIRECTS) {
      throw new RequestError(
        `more than the limit of ${MAX_REDIRECTS} redirects; follow_redirects: false shows the first`,
        true,
      );
    }
    request = redirected(request, response.status, location, browser);
  }
}

function sameOrigin(left: string, right: string): boolean {
  return left === right || splitUrl(left)[0] === splitUrl(right)[0];
}

function redirected(request: HttpRequest, status: number, location: string, browser: Browser): HttpRequest {
  const target = URL.canParse(location, request.url) ? new URL(location, request.url) : undefined;
  if (!target || !/^https?:$/.test(target.protocol)) {
    throw new RequestError(`redirected to ${location}, which is not an http(s) URL`, true);
  }
  const url = target.origin + target.pathname + target.search;
  let { headers } = request;
  if (!sameOrigin(url, request.url)) {
    const shared = browser.headers.map(([name]) => name.toLowerCase());
    headers = withoutHeaders(headers, ['host', ...shared]).filter(
      ([name, value]) => !isSecretHeader(name) && browser.secrets.mask(value) === value,
    );
  }
  const becomesGet = status === 303 ? request.method !== 'HEAD' : status < 303 && request.method === 'POST';
  return becomesGet
    ? { method: 'GET', url, headers: withoutHeaders(headers, BODY_HEADERS) }
    : { ...request, url, headers };
}
