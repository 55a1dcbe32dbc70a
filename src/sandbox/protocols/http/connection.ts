import { type Header, headerValue, withoutHeaders } from '../../../runner/http/message.ts';
import { objectOf } from '../../../suite/fields.ts';
import { type Link, MISS, type RecordLink, type ReplayLink } from '../protocol.ts';
import { encodeHead, type Head, HttpDecoder, statusOf } from './codec.ts';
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
  let method = '';
  const decoder = new HttpDecoder(link.maxBytes, () => method);
  // When the service closes an idle connection, the app's closes too, so that its next request opens a new one.
  const closed = new AbortController();
  service.socket.once('end', () => closed.abort()).once('close', () => closed.abort());

  for await (const [head, body] of requests(link, closed.signal)) {
    if (closed.signal.aborted) return;
    method = methodOf(head);
    const request = await toRequest(head, body, link);
    const call = link.begin(request);
    try {
      await service.write(Buffer.concat([encodeHead(forwarded(head, body, link)), body]));
      let answer: { head: Head; body?: Buffer | undefined } | undefined;
      let bytes: Buffer | undefined;
      do {
        bytes = await service.read();
        answer = (bytes ? decoder.push(bytes) : decoder.end()).find((part) => part.body && statusOf(part.head) >= 200);
        // The call ends before the app has its last bytes, so that a step cannot be over first.
        if (answer?.body) call.end(effectOf(request), await toResponse(method, answer.head, answer.body, link));
        if (bytes) await app.write(bytes);
      } while (bytes && !answer && app.socket.writable);
      if (!answer && !bytes) call.end(effectOf(request), { closes: true });
      if (!answer || !bytes || wantsClose(answer.head)) return;
    } finally {
      call.abandon();
    }
    // A stream shows its end only when it is read.
    service.socket.read(0);
  }
}

/** The request goes on whole, so it has a length in place of chunks, and has no need to ask first. */
function forwarded(head: Head, body: Buffer, link: Link): Head {
  const isFramed = ['content-length', 'transfer-encoding'].some(
    (name) => headerValue(head.headers, name) !== undefined,
  );
  const offer = headerValue(head.headers, 'upgrade') === undefined ? [] : ['upgrade', 'connection', 'http2-settings'];
  const kept = withoutHeaders(head.headers, ['content-length', 'transfer-encoding', 'expect', ...offer]);
  const headers = kept.map(
    ([name, value]): Header => [name, link.destination.rewritten && /^host$/i.test(name) ? hostOf(head, link) : value],
  );
  return { line: head.line, headers: isFramed ? [...headers, ['Content-Length', String(body.length)]] : headers };
}

export async function replay(link: ReplayLink): Promise<void> {
  for await (const [head, body] of requests(link)) {
    const response = link.answer(await toRequest(head, body, link)) ?? MISSED;
    if (objectOf(response).closes) return;
    await link.app.write(encodeResponse(methodOf(head), response, wantsClose(head)));
    if (wantsClose(head)) return;
  }
}
