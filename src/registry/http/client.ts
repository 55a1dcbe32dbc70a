import { randomUUID } from 'node:crypto';
import { stringifyJson } from '../../json/text.ts';
import type { Json, JsonObject } from '../../json/value.ts';
import type { TlsSettings } from '../../runner/http/connect.ts';
import { type Header, type HttpResponse, RequestError } from '../../runner/http/message.ts';
import { Transport } from '../../runner/http/transport.ts';
import { listOf, objectOf, textOf } from '../../suite/fields.ts';
import { CannotRun, Refusal } from '../../system/errors.ts';
import { sleep } from '../../system/sleep.ts';
import { Conflict, NotFound } from '../errors.ts';

export interface Server {
  /** With no slash at its end. */
  url: string;
  apiKey: string;
  tls: TlsSettings;
  signal: AbortSignal;
}

type Query = Record<string, string | undefined>;

/** About six seconds in all: enough for an instance to be replaced. */
const BACK_OFF_MS = [200, 400, 800, 1600, 3200];
const TIMEOUT_SECONDS = 120;
const LONGEST_WAIT_MS = 30_000;
const ERRORS: Record<string, new (message: string) => Error> = {
  RESOURCE_NOT_FOUND: NotFound,
  CONFLICT: Conflict,
  VALIDATION_ERROR: Refusal,
};

/** Speaks the server's REST: its envelope, its pages and its errors. */
export class ApiClient {
  private readonly transport: Transport;

  constructor(private readonly server: Server) {
    this.transport = new Transport({ tls: server.tls, maxBody: 256 * 2 ** 20, signal: server.signal });
  }

  async call<T>(method: string, path: string[], query: Query = {}, body?: unknown): Promise<T> {
    return (await this.exchange(method, path, query, body)).data as T;
  }

  async list<T>(path: string[], query: Query = {}): Promise<T[]> {
    const items: Json[] = [];
    let cursor: string | undefined;
    do {
      const { data, meta } = await this.exchange('GET', path, { ...query, cursor });
      items.push(...listOf(data));
      cursor = textOf(objectOf(meta).next_cursor);
    } while (cursor !== undefined);
    return items as T[];
  }

  close(): void {
    this.transport.close();
  }

  private async exchange(method: string, path: string[], query: Query, body?: unknown): Promise<JsonObject> {
    const { url, apiKey, signal } = this.server;
    const search = new URLSearchParams(
      Object.entries(query).filter((entry): entry is [string, string] => entry[1] !== undefined),
    );
    // Every attempt has the same key, so a write whose answer was lost is not made twice.
    const headers: Header[] = [
      ['Authorization', `Bearer ${apiKey}`],
      ['Idempotency-Key', randomUUID()],
    ];
    if (body !== undefined) headers.push(['Content-Type', 'application/json']);
    const target = `${url}/client/v1/${path.map(encodeURIComponent).join('/')}?${search}`;
    const request = {
      method,
      url: target,
      headers,
      body: body === undefined ? undefined : Buffer.from(stringifyJson(body)),
    };

    for (let attempt = 0; ; attempt++) {
      const answer = await this.transport
        .send(request, { seconds: TIMEOUT_SECONDS, remainingMs: TIMEOUT_SECONDS * 1000 })
        .catch((error: unknown) => {
          if (error instanceof RequestError) return error;
          throw error;
        });
      const isTransient = answer instanceof RequestError || answer.status === 429 || answer.status >= 500;
      const pause = BACK_OFF_MS[attempt];
      if (!isTransient || pause === undefined || signal.aborted) return this.read(answer);
      const asked = answer instanceof RequestError ? 0 : Number(answer.header('retry-after')) * 1000 || 0;
      await sleep(Math.min(Math.max(asked, pause * (0.75 + Math.random() / 2)), LONGEST_WAIT_MS), signal);
    }
  }

  private read(answer: HttpResponse | RequestError): JsonObject {
    const { url } = this.server;
    if (answer instanceof RequestError)
      throw new CannotRun(
        `couldn't reach the server at ${url}: ${answer.message}. Check --server, or run "reprise logout".`,
      );
    const envelope = objectOf(answer.json);
    if (answer.status === 200 && 'data' in envelope) return envelope;
    const error = objectOf(envelope.error);
    const [code = '', message] = [textOf(error.code), textOf(error.message)];
    if (message === undefined)
      throw new CannotRun(`${url} answered ${answer.status}, and not as a Reprise server does. Check --server.`);
    const Known = Object.hasOwn(ERRORS, code) ? ERRORS[code] : undefined;
    if (Known) throw new Known(message);
    const remedy =
      answer.status === 401 || answer.status === 403 ? ' Pass another with --api-key, or run "reprise login".' : '';
    throw new CannotRun(`the server at ${url} answered ${code}: ${message}${remedy}`);
  }
}
