import fc from 'fast-check';
import { expect, test } from 'vitest';
import { HttpDecoder } from '../../../../src/sandbox/protocols/http/codec.ts';
import { http } from '../../../../src/sandbox/protocols/http/index.ts';
import { ProtocolError } from '../../../../src/sandbox/protocols/protocol.ts';

const SEEDED = { seed: 7, numRuns: 300 };
const cuts = fc.array(fc.integer({ min: 1, max: 40 }), { minLength: 1 });
const content = fc
  .array(fc.constantFrom('\r\n', '0\r\n\r\n', 'a', '\xff', '\0', 'HTTP/1.1 200 OK'), { minLength: 1 })
  .map((all) => all.join(''));
const message = fc.record({ pieces: fc.array(content, { maxLength: 3 }), chunked: fc.boolean() });

function encode(line, { pieces, chunked }) {
  if (!chunked) return `${line}\r\nContent-Length: ${pieces.join('').length}\r\n\r\n${pieces.join('')}`;
  const chunks = pieces.map((piece) => `${piece.length.toString(16)};x=1\r\n${piece}\r\n`).join('');
  return `${line}\r\nTransfer-Encoding: chunked\r\n\r\n${chunks}0\r\nSum: 1\r\n\r\n`;
}

function decode(text, sizes, method, maxBytes = 10_000) {
  const decoder = new HttpDecoder(maxBytes, method);
  const parts = [];
  for (let at = 0, turn = 0; at < text.length; turn++) {
    const size = sizes[turn % sizes.length];
    parts.push(...decoder.push(Buffer.from(text.slice(at, at + size), 'latin1')));
    at += size;
  }
  return [...parts, ...decoder.end()].flatMap(({ head, body }) => (body ? [[head.line, body.toString('latin1')]] : []));
}

test('a damaged message is read or refused, and nothing else is thrown', () => {
  const property = fc.property(message, fc.nat(120), fc.string({ maxLength: 3 }), cuts, (one, at, junk, sizes) => {
    const text = encode('POST / HTTP/1.1', one);
    try {
      decode(text.slice(0, at) + junk + text.slice(at + 1), sizes);
    } catch (error) {
      expect(error).toBeInstanceOf(ProtocolError);
    }
  });
  fc.assert(property, SEEDED);
});

test.each([
  ['HEAD', 'HTTP/1.1 200 OK\r\nContent-Length: 5\r\n\r\n', ''],
  ['GET', 'HTTP/1.1 204 No Content\r\nTransfer-Encoding: chunked\r\n\r\n', ''],
  ['GET', 'HTTP/1.1 304\r\nContent-Length: 5\r\n\r\n', ''],
  ['GET', 'HTTP/1.0 200 OK\n\nto the end', 'to the end'],
])('the body of an answer to %s: %j', (method, text, body) => {
  expect(decode(text, [1], method).map(([, own]) => own)).toEqual([body]);
});

const POST = 'POST / HTTP/1.1\r\n';
const CHUNKED = `${POST}Transfer-Encoding: chunked\r\n\r\n`;
test.each(
  [
    ['not an HTTP/1 message', 'hello\r\n'],
    ['has no name', `${POST}oops\r\n\r\n`],
    ['valid Content-Length', `${POST}Content-Length: -1\r\n\r\n`],
    ['valid Content-Length', `${POST}Content-Length: 1\r\nContent-Length: 2\r\n\r\n`],
    ['does not end in chunked', `${POST}Transfer-Encoding: gzip\r\n\r\n`],
    ['no valid size', `${CHUNKED}z\r\n`],
    ['longer than its size', `${CHUNKED}1\r\nab\r\n`],
    ['--max-body', `${POST}Content-Length: 101\r\n\r\n`],
    ['--max-body', CHUNKED + `40\r\n${'a'.repeat(64)}\r\n`.repeat(2)],
    ['--max-body', `HTTP/1.1 200 OK\r\n\r\n${'a'.repeat(101)}`, 'GET'],
    ['256 KiB', POST + `a: ${'b'.repeat(1000)}\r\n`.repeat(300)],
  ].map(([reason, text, method]) => ({ reason, text, method })),
)('refused: $reason', ({ reason, text, method }) => {
  expect(() => decode(text, [4096], method, 100)).toThrow(reason);
});

test.each([
  ['GET / HTTP/1.1\r\n', true],
  ['GET /a HT', undefined],
  ['GET key\r\n', false],
  ['*1\r\n', false],
])('%j is HTTP: %s', (opening, verdict) => {
  expect(http.recognises(Buffer.from(opening))).toBe(verdict);
});
