import type { Route, TlsSettings } from './connect.ts';
import { Connection, StaleConnection } from './connection.ts';
import { decompress } from './decompress.ts';
import { type Dial, dialDirectly } from './dial.ts';
import type { Feed } from './feed.ts';
import { type HttpRequest, HttpResponse, headerValue, RequestError, splitUrl } from './message.ts';
import { proxyFor } from './proxy.ts';

export const DEFAULT_MAX_BODY = 64 * 2 ** 20;

export interface TransportSettings {
  tls?: TlsSettings;
  maxBody?: number;
  dial?: Dial | undefined;
  signal?: AbortSignal;
}

export interface TimeLimit {
  /** What is left of it for this request. */
  remainingMs: number;
  /** The whole, for the message. */
  seconds: number;
}

/** RFC 9110 lets a client repeat these when a connection breaks before any answer. */
const IDEMPOTENT = new Set(['GET', 'HEAD', 'OPTIONS', 'TRACE', 'PUT', 'DELETE']);
const LONGEST_TIMER = 2 ** 31 - 1;

/** Sends one request and reads one response, on kept connections where that is safe. It follows no redirect. */
export class Transport {
  private readonly origins = new Map<string, { route: Route; idle: Connection[] }>();
  private readonly busy = new Set<Connection>();
  private readonly interrupt = () => {
    for (const connection of this.busy) connection.close(new RequestError('interrupted', true));
  };

  constructor(private readonly settings: TransportSettings = {}) {
    settings.signal?.addEventListener('abort', this.interrupt);
  }

  /**
   * A server may close an idle connection just as a request is written to it, and nobody can then tell whether it was
   * acted on. So a request that must not be repeated gets a new connection, and any other is sent again on one.
   */
  async send(request: HttpRequest, limit: TimeLimit, feed?: Feed): Promise<HttpResponse> {
    if (this.settings.signal?.aborted) throw new RequestError('interrupted', true);
    const { route, idle } = this.originOf(request.url);
    const start = performance.now();
    const kept = idle.pop();
    if (kept && IDEMPOTENT.has(request.method)) {
      try {
        return await this.sendOn(kept, request, limit, feed);
      } catch (error) {
        if (!(error instanceof StaleConnection)) throw error;
      }
    }
    kept?.close();
    const remainingMs = limit.remainingMs - (performance.now() - start);
    return this.sendOn(new Connection(route), request, { remainingMs, seconds: limit.seconds }, feed);
  }

  close(): void {
    this.settings.signal?.removeEventListener('abort', this.interrupt);
    for (const { idle } of this.origins.values()) for (const connection of idle.splice(0)) connection.close();
  }

  private originOf(url: string) {
    const [name] = splitUrl(url);
    let known = this.origins.get(name);
    if (known === undefined) {
      const origin = new URL(name);
      const { dial = dialDirectly, tls = {} } = this.settings;
      known = { route: { origin, proxy: proxyFor(origin, process.env), dial, tls }, idle: [] };
      this.origins.set(name, known);
    }
    return known;
  }

  private async sendOn(
    connection: Connection,
    request: HttpRequest,
    limit: TimeLimit,
    feed?: Feed,
  ): Promise<HttpResponse> {
    const { maxBody = DEFAULT_MAX_BODY } = this.settings;
    const timeOut = () => {
      const what = connection.connected ? (feed?.progress ?? 'no complete response') : 'no connection';
      connection.close(new RequestError(`timed out: ${what} within ${limit.seconds} s`, connection.connected));
    };
    const timer = setTimeout(timeOut, Math.min(Math.max(limit.remainingMs, 1), LONGEST_TIMER));
    this.busy.add(connection);
    try {
      const { status, headers, body, isFeed } = await connection.send(request, maxBody, feed);
      if (feed && isFeed) {
        connection.close();
        return new HttpResponse(status, headers, feed.finish());
      }
      const encoding = body.length === 0 ? undefined : headerValue(headers, 'content-encoding');
      const response = new HttpResponse(status, headers, encoding ? await decompress(body, encoding, maxBody) : body);
      this.originOf(request.url).idle.push(connection);
      return response;
    } catch (error) {
      connection.close();
      throw error;
    } finally {
      clearTimeout(timer);
      this.busy.delete(connection);
    }
  }
}
