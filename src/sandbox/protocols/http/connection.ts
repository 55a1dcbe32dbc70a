import { Socket } from 'node:net';
import { TLSSocket } from 'node:tls';
import { type Header, headerValue, withoutHeaders } from '../../../runner/http/message.ts';
import { objectOf } from '../../../suite/fields.ts';
import { errorCode } from '../../../system/errors.ts';
import { explainFailure, isTlsError } from '../../tls/failures.ts';
import { type Link, MISS, ProtocolError, type RecordLink, type ReplayLink } from '../protocol.ts';
import type { Wire } from '../wire.ts';
import { encodeHead, type Head, HttpDecoder, type Part, statusOf } from './codec.ts';
import { readableEncodings } from './encodings.ts';
import { effectOf, hostOf, methodOf, refuseUpgrade, toRequest, wantsClose } from './request.ts';
import { encodeResponse, toResponse } from './response.ts';

const CONTINUE = Buffer.from('HTTP/1.1 100 Continue\r\n\r\n');
const MISSED = { status: 502, headers: { 'content-type': 'application/json' }, body: JSON.stringify({ error: MISS }) };

/** The app's whole requests, one at a time. `signal` ends the wait for another. */
async function* requests({ app, maxBytes }: Link, signal?: AbortSignal): AsyncGenerator<[Head, Buffer]> {
  const decoder = new HttpDecoder(maxBytes);
  while (await app.hasBytes(signal)) {
    for (const { head, body } of decoder.push((await app.read()) ?? Buffer.alloc(0))) {
      refuseUpgrade(head);
      if (body) yield [head, body];
      else if (/100-continue/i.test(headerValue(head.headers, 'expect') ?? '')) await app.write(CONTINUE);
    }
  }
}

export async function record(link: RecordLink): Promise<void> {
  const { app, service } = link;
  let failure: unknown;
  service.socket.on('error', (error) => {
    failure ??= error;
  });
  // When the service closes an idle connection, or speaks unasked (a 408), the app's connection closes, so that its
  // next request opens a new one.
  const over = new AbortController();
  let watch = watchIdle(service, over);

  for await (const [head, body] of requests(link, over.signal)) {
    watch.abort();
    if (over.signal.aborted) break;
    const request = await toRequest(head, body, link);
    const call = link.begin(request);
    const method = methodOf(head);
    const decoder = new HttpDecoder(link.maxBytes, () => method);
    try {
      await service.write(Buffer.concat([encodeHead(forwarded(head, body, link)), body]));
      let answer: Part | undefined;
      let bytes: Buffer | undefined;
      do {
        bytes = await service.read();
        for (const part of bytes ? decoder.push(bytes) : decoder.end())
          if (!answer?.body && statusOf(part.head) >= 200) answer = part;
        // The call ends before the app has its last bytes, so that a step cannot be over first.
        if (answer?.body) call.end(effectOf(request), await toResponse(method, answer.head, answer.body, link));
        if (bytes) await app.write(bytes);
      } while (bytes && !answer?.body && app.socket.writable);

      if (answer?.body) {
        if (!bytes || wantsClose(answer.head)) return;
      } else if (bytes || isTlsError(failure)) {
        break;
      } else {
        const start = answer && (await toResponse(method, answer.head, Buffer.alloc(0), link));
        const resets = !start && errorCode(failure) === 'ECONNRESET';
        call.end(effectOf(request), resets ? { resets } : { ...start, closes: true });
        return resets ? reset(app) : undefined;
      }
    } finally {
      call.abandon();
    }
    watch = watchIdle(service, over);
  }
  watch.abort();
  // Under TLS 1.3 a service refuses a client only after the handshake.
  if (isTlsError(failure)) throw new ProtocolError(explainFailure(failure));
}

/** Aborts `over` when the service speaks or closes, until the controller that it returns is aborted. */
function watchIdle(service: Wire, over: AbortController): AbortController {
  const watch = new AbortController();
  void service.hasBytes(watch.signal).then(() => watch.signal.aborted || over.abort());
  return watch;
}

/** Node can reset only a plain socket; under TLS the connection just closes. */
function reset({ socket }: Wire): void {
  if (socket instanceof Socket && !(socket instanceof TLSSocket) && !socket.destroyed) socket.resetAndDestroy();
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

export async function replay(link: ReplayLink): Promise<void> {
  for await (const [head, body] of requests(link)) {
    const response = link.answer(await toRequest(head, body, link)) ?? MISSED;
    const { status, closes, resets } = objectOf(response);
    if (resets) return reset(link.app);
    if (status !== undefined || !closes)
      await link.app.write(encodeResponse(methodOf(head), response, wantsClose(head)));
    if (closes || wantsClose(head)) return;
  }
}
