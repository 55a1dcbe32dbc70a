import { type HttpResponse, headerValues } from '../http/message.ts';

/** The value that a response, or a redirect on the way to it, last gave a cookie. One that it took away has none. */
export function cookieSetBy(response: HttpResponse, name: string): string | undefined {
  const lines = [...response.earlierCookies, ...headerValues(response.headers, 'set-cookie')];
  const line = lines.findLast((one) => one.split('=', 1)[0]?.trim() === name);
  if (line === undefined) return undefined;
  const maxAge = /;\s*max-age=(-?\d+)/i.exec(line)?.[1];
  const expires = Date.parse(/;\s*expires=([^;]+)/i.exec(line)?.[1] ?? '');
  const isGone = maxAge === undefined ? expires <= Date.now() + (response.appClockShift?.() ?? 0) : Number(maxAge) <= 0;
  return isGone ? undefined : /=([^;]*)/.exec(line)?.[1]?.trim();
}
