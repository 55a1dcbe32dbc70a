import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseJson, stringifyJson } from '../../../../src/json/text.ts';
import { ProtocolError } from '../../../../src/sandbox/protocols/protocol.ts';
import { encode } from '../../../../src/sandbox/protocols/redis/encode.ts';
import { redis } from '../../../../src/sandbox/protocols/redis/index.ts';
import { FrameReader } from '../../../../src/sandbox/protocols/redis/reader.ts';

const RUNS = { seed: 6379, numRuns: 200 };
const bytesOf = (text) => Buffer.from(text, 'latin1');

function read(sender, text, cuts = [], maxBytes = 2 ** 20) {
  const reader = new FrameReader(sender, maxBytes);
  const ends = [...cuts.map((cut) => cut % (text.length + 1)).sort((a, b) => a - b), text.length];
  return ends.flatMap((end, index) => reader.push(bytesOf(text.slice(ends[index - 1] ?? 0, end))));
}

// Frames are written here as bytes, without the encoder, so that a fault shared by both halves shows.
const binary = fc.oneof(
  fc.string(),
  fc.uint8Array().map((bytes) => Buffer.from(bytes).toString('latin1')),
);
const blob = (type) => binary.map((text) => `${type}${text.length}\r\n${text}\r\n`);
const counted = (type, items) =>
  fc.array(items, { maxLength: 3 }).map((all) => `${type}${all.length}\r\n${all.join('')}`);
const joined = (...parts) => fc.tuple(...parts).map((all) => all.join(''));
const { frame } = fc.letrec((tie) => ({
  frame: fc.oneof(
    { maxDepth: 3 },
    fc.constantFrom('_\r\n', '#t\r\n', '#f\r\n', '$-1\r\n', '*-1\r\n', ',1.50\r\n', ',-inf\r\n', ',1e+21\r\n'),
    joined(fc.constantFrom('+', '-'), fc.string(), fc.constant('\r\n')),
    fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n).map((number) => `:${number}\r\n`),
    fc.bigInt().map((number) => `(${number}\r\n`),
    ...['$', '=', '!'].map(blob),
    ...['*', '~', '>'].map((type) => counted(type, tie('frame'))),
    counted('%', joined(tie('frame'), tie('frame'))),
    joined(counted('|', joined(tie('frame'), tie('frame'))), tie('frame')),
  ),
}));
const cuts = fc.array(fc.nat(), { maxLength: 30 });

test('replies of every type, cut anywhere and stored as JSON, come back byte for byte', () => {
  const property = fc.property(fc.array(frame, { maxLength: 4 }), cuts, (frames, at) => {
    const stored = parseJson(stringifyJson(read('service', frames.join(''), at)));
    expect(stored.map((one) => encode([one]).toString('latin1'))).toEqual(frames);
  });
  fc.assert(property, RUNS);
});

test('commands, inline ones too, are the same wherever they are cut', () => {
  const text = `*2\r\n$3\r\nGET\r\n$4\r\na\r\nb\r\nSET  k "a \\"b\\"\\x41\\n" 'it\\'s' \xc3\xa0 ""\r\nPING\n`;
  const commands = [['GET', 'a\r\nb'], ['SET', 'k', 'a "b"A\n', "it's", 'à', ''], ['PING']];
  for (let cut = 0; cut <= text.length; cut++) expect(read('app', text, [cut])).toEqual(commands);
  expect(
    read(
      'app',
      text,
      [...text].map((_, at) => at),
    ),
  ).toEqual(commands);
});

test('replies are stored readably', () => {
  expect(read('service', '*4\r\n$3\r\nada\r\n:7\r\n+OK\r\n%1\r\n$1\r\nk\r\n$1\r\n\xff\r\n')).toEqual([
    ['ada', 7, { status: 'OK' }, { map: [['k', { base64: '/w==' }]] }],
  ]);
});

test('damaged bytes give frames or a ProtocolError, and nothing else', () => {
  const property = fc.property(
    frame,
    fc.nat(),
    binary,
    cuts,
    fc.constantFrom('app', 'service'),
    (text, at, junk, where, sender) => {
      try {
        read(sender, text.slice(0, at % text.length) + junk + text.slice((at % text.length) + 1), where);
      } catch (error) {
        expect(error).toBeInstanceOf(ProtocolError);
      }
    },
  );
  fc.assert(property, RUNS);
});

test.each([
  ['an unknown type', 'service', '?what\r\n', 'no value begins with "?what"'],
  ['a negative length', 'service', '$-2\r\n', 'no value begins'],
  ['a bad integer', 'service', ':1x\r\n', 'no value begins'],
  ['a bare line feed', 'service', '+OK\n', 'CRLF'],
  ['a wrong length', 'service', '$1\r\nabc\r\n', 'longer than it says'],
  ['a line without an end', 'service', `+${'a'.repeat(70_000)}`, 'a line is longer'],
  ['a huge string, by its header', 'service', '$99999999999\r\n', '--max-body'],
  ['a huge list, by its header', 'app', '*99999999999\r\n', '--max-body'],
  ['parts that add up', 'service', `*3\r\n${`$500000\r\n${'a'.repeat(500_000)}\r\n`.repeat(3)}`, '--max-body'],
  ['deep nesting', 'service', '*1\r\n'.repeat(10_000), 'nested more than 60'],
  ['a list as an argument', 'app', '*1\r\n*1\r\n', 'not a string'],
  ['an open quote', 'app', 'SET k "v\r\n', 'unbalanced quotes'],
])('refuses %s', (_name, sender, text, message) => {
  expect(() => read(sender, text)).toThrow(ProtocolError);
  expect(() => read(sender, text)).toThrow(message);
});

test('the limit is on one frame, not on a connection', () => {
  expect(read('service', '+OK\r\n'.repeat(100), [], 10)).toHaveLength(100);
});

test.each([
  ['*1\r\n$4', true],
  ['PING\r\n', true],
  ['GET key\r\n', true],
  ['*1\r', undefined],
  ['GET /', undefined],
  ['GET / HTTP/1.1\r\n', false],
  ['get key\r\n', false],
  ['\0\0\0\x08', false],
])('recognises %j: %s', (opening, verdict) => {
  expect(redis.recognises(bytesOf(opening))).toBe(verdict);
});
