import fc from 'fast-check';
import { expect, test } from 'vitest';
import { HttpDecoder } from '../../../../src/sandbox/protocols/http/codec.ts';
import { ProtocolError } from '../../../../src/sandbox/protocols/protocol.ts';
import { parseHello } from '../../../../src/sandbox/tls/hello.ts';

const bodiesOf = (parts) => parts.flatMap(({ body }) => (body ? [[...body]] : []));

function framed(line, body, chunked) {
  if (!chunked) return [`${line}\r\nContent-Length: ${body.length}\r\n\r\n`, body];
  const chunks = [body.subarray(0, 3), body.subarray(3)].filter(({ length }) => length > 0);
  const pieces = chunks.flatMap((chunk) => [`${chunk.length.toString(16)};x=y\r\n`, chunk, '\r\n']);
  return [`${line}\r\nTransfer-Encoding: chunked\r\n\r\n`, ...pieces, '0\r\nA: b\r\n\r\n'];
}

test.each([
  ['POST /a HTTP/1.1', undefined],
  ['HTTP/1.1 200 OK', 'GET'],
])('messages after "%s" decode the same wherever they are split', (line, answering) => {
  const messages = fc.array(fc.tuple(fc.uint8Array({ maxLength: 40 }), fc.boolean()), { minLength: 1, maxLength: 4 });
  const property = fc.property(messages, fc.integer({ min: 1, max: 50 }), (all, size) => {
    const bytes = Buffer.concat(
      all.flatMap(([body, chunked]) => framed(line, body, chunked)).map((piece) => Buffer.from(piece)),
    );
    const decoder = new HttpDecoder(1000, answering);
    const parts = [];
    for (let at = 0; at < bytes.length; at += size) parts.push(...decoder.push(bytes.subarray(at, at + size)));
    expect(bodiesOf(parts)).toEqual(all.map(([body]) => [...body]));
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test.each([
  'POST / HTTP/1.1\r\nContent-Length: 1001\r\n\r\n',
  'POST / HTTP/1.1\r\nContent-Length: -1\r\n\r\n',
  'POST / HTTP/1.1\r\nContent-Length: 1\r\nContent-Length: 2\r\n\r\n',
  'POST / HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\nffffffffffffffffff\r\n',
  'POST / HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\nxyz\r\n',
  'POST / HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\n1\r\nab\r\n',
  'GET / HTTP/1.1\r\nno colon\r\n\r\n',
  'hello\r\n',
])('%j is refused', (text) => {
  expect(() => new HttpDecoder(1000).push(Buffer.from(text))).toThrow(ProtocolError);
});

test('an endless head or body is refused', () => {
  expect(() => new HttpDecoder(1000).push(Buffer.from(`GET / HTTP/1.1\r\n${'a: b\r\n'.repeat(50_000)}`))).toThrow(
    'limit',
  );
  expect(() => new HttpDecoder(10, 'GET').push(Buffer.from(`HTTP/1.1 200 OK\r\n\r\n${'x'.repeat(11)}`))).toThrow(
    'limit',
  );
});

test('any bytes can be read as a TLS hello', () => {
  fc.assert(
    fc.property(fc.uint8Array({ maxLength: 200 }), (bytes) => Array.isArray(parseHello(Buffer.from(bytes)).protocols)),
    { seed: 1 },
  );
});
