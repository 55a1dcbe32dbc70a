import { isUtf8 } from 'node:buffer';
import type { Socket } from 'node:net';
import type { Dispatcher } from 'undici';
import Client from 'undici/lib/dispatcher/client.js';
import { errorCode, reasonOf } from '../../system/errors.ts';
import { VERSION } from '../../system/version.ts';
import { openSocket, type Route } from './connect.ts';
import { tooLarge } from './decompress.ts';
import type { Feed } from './feed.ts';
import { type Header, type HttpRequest, headerValue, RequestError, splitUrl } from './message.ts';
import { loadingParser } from './parser.ts';
import { basicLogin } from './proxy.ts';

export interface RawResponse {
  status: number;
  headers: Header[];
  body: Buffer;
  isFeed?: boolean;
}

/** The server had closed a kept connection, and not one byte of an answer came. */
export class StaleConnection extends RequestError {}

const DEFAULT_HEADERS: Header[] = [
  ['User-Agent', `reprise/${VERSION}`],
  ['Accept', '*/*'],
];
/** TLS 1.3 sends these only after the handshake has seemed to succeed. */
const CLIENT_CERTIFICATE_ALERT = /^ERR_SSL_.*ALERT_(?:.*CERTIFICATE|UNKNOWN_CA)/;
const CUT_SHORT = 'the connection was closed in the middle of the response';
/** undici would make an error, with its stack, for each connection that is closed without one. */
const DISCARDED = new Error('the connection was given up');
const NOT_ASCII = /[^\0-\x7f]/;
const CLOSED = ['UND_ERR_SOCKET', 'ECONNRESET', 'EPIPE'];

/** One connection to one origin, carrying one request at a time. It reconnects when the server has closed it. */
export class Connection {
  private readonly client: Client;
  private opening: AbortController | undefined;
  private everConnected = false;
  private answersOnSocket = 0;
  private socket: Socket | undefined;

  constructor(private readonly route: Route) {
    this.client = new Client(route.origin, {
      headersTimeout: 0,
      bodyTimeout: 0,
      maxHeaderSize: 256 * 1024,
      connect: (_options, done) => {
        this.answersOnSocket = 0;
        this.everConnected = false;
        this.opening = new AbortController();
        openSocket(route, this.opening.signal).then(
          (socket) => {
            this.everConnected = true;
            this.socket = socket;
            loadingParser(() => done(null, socket));
          },
          (error) => done(error, null),
        );
      },
    });
  }

  get connected(): boolean {
    return this.everConnected;
  }

  /** The proxy that reads our requests, as opposed to one that only passes a tunnel's bytes. */
  private get forwarder(): URL | undefined {
    return this.route.origin.protocol === 'http:' ? this.route.proxy : undefined;
  }

  /** With a `feed`, it reads no further than that wants, and gives no body. */
  send(request: HttpRequest, maxBody: number, feed?: Feed): Promise<RawResponse> {
    return new Promise((resolve, reject) => {
      const chunks: Buffer[] = [];
      let size = 0;
      let started = false;
      let isFeed = false;
      let status = 0;
      let headers: Header[] = [];
      this.client.dispatch(this.optionsFor(request), {
        onConnect: () => {},
        onResponseStarted: () => {
          started = true;
        },
        onHeaders: (code, raw) => {
          status = code;
          headers = readHeaders(raw);
          isFeed = feed?.begin(status, headers) ?? false;
          return true;
        },
        onData: (chunk) => {
          size += chunk.length;
          if (size > maxBody) this.close(tooLarge(maxBody));
          else if (!isFeed) chunks.push(chunk);
          else if (feed?.push(chunk)) resolve({ status, headers, body: Buffer.alloc(0), isFeed });
          return true;
        },
        onComplete: () => {
          this.answersOnSocket++;
          if (size > maxBody) reject(tooLarge(maxBody));
          // undici takes a reset for the end of a body that has no declared length.
          else if (this.socket?.errored) reject(new RequestError(CUT_SHORT, true));
          else if (status === 407 && this.forwarder) reject(loginRefused(this.forwarder));
          else resolve({ status, headers, body: Buffer.concat(chunks), isFeed });
        },
        onError: (error) => {
          // A 304 may declare the length of the body that it leaves out, and undici then misses that body.
          if (status === 304) resolve({ status, headers, body: Buffer.alloc(0) });
          else reject(this.explain(error, started));
        },
      });
    });
  }

  /** A request under way fails with `reason`. */
  close(reason: Error = DISCARDED): void {
    if (!this.everConnected) this.opening?.abort();
    this.client.destroy(reason, () => {});
  }

  private optionsFor({ method, url, headers, body }: HttpRequest): Dispatcher.DispatchOptions {
    const { forwarder } = this;
    const all = headers.concat(DEFAULT_HEADERS.filter(([name]) => headerValue(headers, name) === undefined));
    if (forwarder) all.push(...basicLogin(forwarder, 'Proxy-Authorization'));
    // Headers are bytes, which undici takes as one character each.
    const flat: string[] = [];
    for (const [name, value] of all)
      flat.push(name, NOT_ASCII.test(value) ? Buffer.from(value).toString('latin1') : value);
    return { method, path: forwarder ? url : splitUrl(url)[1], headers: flat, body: body ?? null };
  }

  private explain(error: Error, started: boolean): RequestError {
    if (error instanceof RequestError) return error;
    if (errorCode(error) === 'UND_ERR_INVALID_ARG')
      return new RequestError(`cannot send the request: ${error.message}`, true);
    const closed = CLOSED.includes(errorCode(error)) || errorCode(error) === 'UND_ERR_RES_CONTENT_LENGTH_MISMATCH';
    if (!this.everConnected || CLIENT_CERTIFICATE_ALERT.test(errorCode(error))) {
      const { origin, proxy } = this.route;
      const place = proxy ? `${origin.origin} through the proxy ${proxy.host}` : origin.origin;
      return new RequestError(`cannot connect to ${place}: ${connectProblem(error)}`, false);
    }
    if (error.name === 'HTTPParserError')
      return new RequestError(`the response is cut short or is not HTTP: ${error.message}`, true);
    if (closed && started) return new RequestError(CUT_SHORT, true);
    if (!closed) return new RequestError(reasonOf(error), true);
    const message = 'the connection was closed before any response';
    if (this.answersOnSocket > 0) return new StaleConnection(message, true);
    const mayWantCertificate = this.route.origin.protocol === 'https:' && !this.route.tls.cert;
    const hint = mayWantCertificate ? '; if the app wants a client certificate, pass --cert and --key' : '';
    return new RequestError(message + hint, true);
  }
}

/** The app never saw the request, so this must not be judged as its answer. */
function loginRefused(proxy: URL): RequestError {
  return new RequestError(`the proxy ${proxy.host} wants a login (status 407); put a valid one in HTTP_PROXY`, false);
}

function readHeaders(raw: Buffer[]): Header[] {
  const headers: Header[] = [];
  for (let index = 0; index < raw.length; index += 2) headers.push([textOf(raw[index]), textOf(raw[index + 1])]);
  return headers;
}

/** UTF-8 where the bytes are that, and else Latin-1. */
function textOf(bytes: Buffer | undefined): string {
  if (bytes === undefined) return '';
  const text = bytes.toString('latin1');
  return NOT_ASCII.test(text) && isUtf8(bytes) ? bytes.toString() : text;
}

function connectProblem(error: Error): string {
  const code = errorCode(error);
  if (code === 'ECONNREFUSED') return 'connection refused (ECONNREFUSED)';
  if (code === 'ENOTFOUND' || code === 'EAI_AGAIN') return `the host name is not known (${code})`;
  if (code === 'ERR_SSL_WRONG_VERSION_NUMBER') return 'it does not speak TLS; try http://';
  if (CLIENT_CERTIFICATE_ALERT.test(code)) return 'it wants a client certificate that it trusts; pass --cert and --key';
  if (code === 'ERR_TLS_CERT_ALTNAME_INVALID' || code === 'CERT_HAS_EXPIRED')
    return `${error.message.trim()}; --insecure accepts it anyway`;
  if (/CERT|UNABLE_TO_VERIFY/.test(code))
    return `${error.message}; trust its certificate with --cacert, or pass --insecure`;
  return error.message || code;
}
