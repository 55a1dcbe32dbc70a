import fc from 'fast-check';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { FrameDecoder, frame } from '../../../../src/sandbox/protocols/postgres/frames.ts';
import { parseFrontend } from '../../../../src/sandbox/protocols/postgres/frontend.ts';
import { postgres } from '../../../../src/sandbox/protocols/postgres/index.ts';
import { fromWire, toWire } from '../../../../src/sandbox/protocols/postgres/values/convert.ts';
import { ProtocolError } from '../../../../src/sandbox/protocols/protocol.ts';
import { startPostgres } from '../../../support/postgres.js';

let server;
beforeAll(async () => {
  server = await startPostgres();
});
afterAll(() => server.stop());

const SEEDED = { seed: 5, numRuns: 300 };
const bytes = fc.uint8Array({ maxLength: 40 }).map((array) => Buffer.from(array));
const messages = fc.record({ type: fc.constantFrom(...'QPBDECdfcSH'), body: bytes });

test('messages are the same wherever the stream is cut', () => {
  const property = fc.property(fc.array(messages), fc.array(fc.nat(30), { size: 'large' }), (sent, sizes) => {
    let rest = Buffer.concat(sent.map(({ type, body }) => frame(type, body)));
    const [decoder, received] = [new FrameDecoder(100), []];
    for (const size of [...sizes, rest.length]) {
      decoder.push(rest.subarray(0, size));
      rest = rest.subarray(size);
      for (let next = decoder.next(); next; next = decoder.next()) received.push({ type: next.type, body: next.body });
    }
    expect(received).toEqual(sent);
  });
  fc.assert(property, SEEDED);
});

test('any body is read, or refused as malformed', () => {
  const property = fc.property(messages, (message) => {
    try {
      return typeof parseFrontend(message).type === 'string';
    } catch (error) {
      return error instanceof ProtocolError;
    }
  });
  fc.assert(property, SEEDED);
});

test.each([
  ['5100000003', /malformed/],
  ['51ffffffff', /malformed/],
  ['0000000004', /malformed/],
  ['517fffffff', /over the limit/],
])('the header %s is refused without waiting for a body', (hex, message) => {
  const decoder = new FrameDecoder(1000);
  decoder.push(Buffer.from(hex, 'hex'));
  expect(() => decoder.next()).toThrow(message);
});

const samples = (arbitrary) => fc.sample(arbitrary, { seed: 5, numRuns: 60 }).map(String);
const VALUES = [
  ['bool', 'boolsend', ['t', 'f']],
  ['int2', 'int2send', ['-32768', '7']],
  ['int8', 'int8send', ['9007199254740993', '-9223372036854775808']],
  ['oid', 'oidsend', ['4294967295']],
  ['float4', 'float4send', ['0.1', '100000', '1e6', '-0', 'NaN', '3.4e38', '1e-5', '1.2345678']],
  ['float8', 'float8send', ['1e15', '1e14', '0.0001', '-Infinity', ...samples(fc.double())]],
  [
    'numeric',
    'numeric_send',
    ['0.00', '10000', '-0.00001230', 'NaN', 'Infinity', ...samples(fc.double({ min: -1e30, max: 1e30 }))],
  ],
  ['bytea', 'byteasend', ['', '\\x00ff']],
  ['uuid', 'uuid_send', samples(fc.uuid())],
  ['jsonb', 'jsonb_send', ['{"é":[1.10]}']],
  ['date', 'date_send', ['2024-02-29', '0044-03-15 BC', '5874897-12-31', '-infinity']],
  ['time', 'time_send', ['24:00', '10:00:10.50']],
  ['timetz', 'timetz_send', ['10:00+05:30', '10:00-08', '00:00+00']],
  ['timestamp', 'timestamp_send', ['1999-12-31 23:59:59.999999', '0001-01-01 BC', 'infinity']],
  ['timestamptz', 'timestamptz_send', ['2024-01-01 00:00:00.12+05:30']],
  ['interval', 'interval_send', ['0', '1 year 2 mons -3 days 100:00:00.5', '-1 mon -1 s', '1 day']],
  ['int4[]', 'array_send', ['{}', '{{1,NULL},{3,4}}', '[0:1]={1,2}']],
  ['text[]', 'array_send', ['{"","null",NULL,"a \\"b\\\\",é}']],
  ['timestamptz[]', 'array_send', ['{"2024-01-01 00:00+01"}']],
];

test.each(VALUES)('%s is converted as the server converts it', async (type, send, values) => {
  const selects = values.map(
    (value) => `SELECT format('%s', v) AS text, ${send}(v) AS binary FROM CAST('${value}' AS ${type}) v`,
  );
  const rows = await server.query(selects.join(' UNION ALL '));
  expect(rows).toHaveLength(values.length);
  expect(rows.map(({ binary }) => fromWire(binary, type, true))).toEqual(rows.map(({ text }) => text));
  expect(rows.map(({ text }) => toWire(text, type, true))).toEqual(rows.map(({ binary }) => binary));
});

test('bytes that are not of their type never throw', () => {
  const property = fc.property(
    fc.constantFrom(...VALUES),
    bytes,
    ([type], value) => fromWire(value, type, true) !== undefined,
  );
  fc.assert(property, SEEDED);
});

test('a time means the same with any offset, and JSON in any key order', () => {
  const meaning = (value) => postgres.meaning({ sql: 'SELECT $1', parameters: [value] });
  expect(meaning('2024-01-01T05:30:00.120+05:30')).toEqual(meaning('2024-01-01 00:00:00.12+00'));
  expect(meaning('2024-01-01 00:00:00+01')).not.toEqual(meaning('2024-01-01 00:00:00+00'));
  expect(meaning('{"a":1,"b":2}')).toEqual(meaning('{"b": 2, "a": 1}'));
});
