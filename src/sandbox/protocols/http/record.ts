import type { JsonObject } from '../../../json/value.ts';
import { type Header, headerValue, withoutHeaders } from '../../../runner/http/message.ts';
import { errorCode } from '../../../system/errors.ts';
import { explainFailure, isTlsError } from '../../tls/failures.ts';
import { type Link, ProtocolError, type RecordLink } from '../protocol.ts';
import type { Wire } from '../wire.ts';
import { encodeHead, type Head, HttpDecoder, type Part, statusOf } from './codec.ts';
import { requests, reset, wantsClose } from './connection.ts';
import { readableEncodings } from './encodings.ts';
import { effectOf } from './meaning.ts';
import { hostOf, methodOf, toRequest } from './request.ts';
import { toResponse } from './response.ts';

/** How long an answer is read on after the app has left it. A step waits only a little longer for its calls. */
const READ_ON_MS = 2000;
const NOTHING = Buffer.alloc(0);

export async function record(link: RecordLink): Promise<void> {
  await new Relay(link).run();
}

class Relay {
  private failure: unknown;

  constructor(private readonly link: RecordLink) {
    link.service.socket.on('error', (error) => {
      this.failure ??= error;
    });
  }

  async run(): Promise<void> {
    const { link } = this;
    // When the service closes an idle connection, or speaks unasked (a 408), the app's connection closes, so that its
    // next request opens a new one.
    const over = new AbortController();
    let watch = watchIdle(link.service, over);
    for await (const [head, body] of requests(link, over.signal)) {
      watch.abort();
      if (over.signal.aborted) break;
      if (!(await this.exchange(head, body))) return;
      watch = watchIdle(link.service, over);
    }
    watch.abort();
    this.checkTls();
  }

  /** Resolves to whether the connection can take another request. */
  private async exchange(head: Head, body: Buffer): Promise<boolean> {
    const { link } = this;
    const method = methodOf(head);
    const request = await toRequest(head, body, link);
    const call = link.begin(request);
    const end = (response: JsonObject) => call.end(effectOf(request), response);
    try {
      await link.service.write(Buffer.concat([encodeHead(forwarded(head, body, link)), body]));
      const { answer, lastBytes, isEndless } = await passAnswer(method, link);
      if (answer?.body) {
        // The call ends before the app has its last bytes, so that a step cannot be over first.
        end(await toResponse(method, answer.head, answer.body, link));
        await link.app.write(lastBytes ?? NOTHING);
        return lastBytes !== undefined && !wantsClose(answer.head);
      }
      this.checkTls();
      if (isEndless)
        link.warn(
          `the app left the answer to ${method} ${request.url}, which went on. It is recorded without its body`,
        );
      if (answer) end({ ...(await toResponse(method, answer.head, NOTHING, link)), closes: true });
      else if (errorCode(this.failure) !== 'ECONNRESET') end({ closes: true });
      else {
        end({ resets: true });
        reset(link.app);
      }
      return false;
    } finally {
      call.abandon();
    }
  }

  /** Under TLS 1.3 a service refuses a client only after the handshake. */
  private checkTls(): void {
    if (isTlsError(this.failure)) throw new ProtocolError(explainFailure(this.failure));
  }
}

interface Passed {
  /** As far as it came. */
  answer: Part | undefined;
  /** Those that made it whole, which the app has not had yet. There are none when the service closed. */
  lastBytes?: Buffer | undefined;
  isEndless?: boolean;
}

/** Passes an answer on as it comes. It is read to its end even when the app reads no more of it, or has gone. */
async function passAnswer(method: string, { app, service, maxBytes }: RecordLink): Promise<Passed> {
  const decoder = new HttpDecoder(maxBytes, method);
  let answer: Part | undefined;
  let patience: AbortSignal | undefined;
  for (;;) {
    if (answer && !app.socket.writable) patience ??= AbortSignal.timeout(READ_ON_MS);
    const bytes = await service.read(patience);
    if (patience?.aborted) return { answer, isEndless: true };
    for (const part of bytes ? decoder.push(bytes) : decoder.end())
      if (!answer?.body && statusOf(part.head) >= 200) answer = part;
    if (answer?.body || !bytes) return { answer, lastBytes: bytes };
    await app.write(bytes, maxBytes);
  }
}

/** Aborts `over` when the service speaks or closes, until the controller that it returns is aborted. */
function watchIdle(service: Wire, over: AbortController): AbortController {
  const watch = new AbortController();
  void service.hasBytes(watch.signal).then(() => watch.signal.aborted || over.abort());
  return watch;
}

/** The request goes on whole, so it has a length in place of chunks, and has no need to ask first. */
function forwarded(head: Head, body: Buffer, link: Link): Head {
  const isFramed = ['content-length', 'transfer-encoding'].some(
    (name) => headerValue(head.headers, name) !== undefined,
  );
  const offer = headerValue(head.headers, 'upgrade') === undefined ? [] : ['upgrade', 'connection', 'http2-settings'];
  const kept = withoutHeaders(head.headers, ['content-length', 'transfer-encoding', 'expect', ...offer]);
  const headers = kept.map(([name, value]): Header => {
    if (/^accept-encoding$/i.test(name)) return [name, readableEncodings(value)];
    return [name, link.destination.rewritten && /^host$/i.test(name) ? hostOf(head, link) : value];
  });
  return { line: head.line, headers: isFramed ? [...headers, ['Content-Length', String(body.length)]] : headers };
}
