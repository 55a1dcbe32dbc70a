import fc from 'fast-check';
import { expect, test } from 'vitest';
import { sqlText } from '../../../../src/sandbox/protocols/mysql/dialect.ts';
import { readGreeting, readLogin } from '../../../../src/sandbox/protocols/mysql/handshake.ts';
import { encodePackets, PacketDecoder } from '../../../../src/sandbox/protocols/mysql/packets.ts';
import { readColumn, readDone, readFailure } from '../../../../src/sandbox/protocols/mysql/results.ts';
import { Session } from '../../../../src/sandbox/protocols/mysql/session.ts';
import { ProtocolError } from '../../../../src/sandbox/protocols/protocol.ts';

const bytes = fc.uint8Array({ maxLength: 60 }).map((array) => Buffer.from(array));

function decode(stream, size, maxBytes = 2 ** 26) {
  const decoder = new PacketDecoder(maxBytes);
  const payloads = [];
  for (let at = 0; at < stream.length; at += size) {
    decoder.push(stream.subarray(at, at + size));
    for (let packet = decoder.next(); packet; packet = decoder.next()) payloads.push(packet.payload);
  }
  return payloads;
}

test('packets decode the same wherever they are split', () => {
  const property = fc.property(fc.array(bytes), fc.integer({ min: 1, max: 40 }), (payloads, size) => {
    expect(decode(encodePackets(payloads, 250), size)).toEqual(payloads);
  });
  fc.assert(property, { seed: 5, numRuns: 300 });
});

test.each([0xfffffe, 0xffffff, 0x1000000])('a payload of %i bytes stays one', (size) => {
  const stream = encodePackets([Buffer.alloc(size), Buffer.from('x')], 0);
  expect(decode(stream, 65_536).map(({ length }) => length)).toEqual([size, 1]);
});

test('an oversized packet is refused by its header', () => {
  expect(() => decode(Buffer.from([0xff, 0xff, 0, 0]), 4, 1000)).toThrow('over the limit');
});

test('any bytes are read or refused, and never crash a reader', () => {
  const execute = (payload) => {
    const session = new Session(2, () => {});
    session.prepared(0, 'SELECT ?, ?', 2);
    session.execution(Buffer.concat([Buffer.from([0x17, 0, 0, 0, 0]), payload]));
  };
  const readers = fc.constantFrom(readGreeting, readLogin, readColumn, readDone, readFailure, execute);
  const property = fc.property(readers, bytes, (read, payload) => {
    try {
      read(payload);
    } catch (error) {
      expect(error).toBeInstanceOf(ProtocolError);
    }
  });
  fc.assert(property, { seed: 5, numRuns: 3000 });
});

test('binary values in SQL become text', () => {
  const sql = Buffer.concat([Buffer.from("INSERT 'é', '"), Buffer.from([0xff]), Buffer.from("\\0\\'', _binary'a'")]);
  expect(sqlText(sql)).toBe("INSERT 'é', X'ff0027', X'61'");
});
