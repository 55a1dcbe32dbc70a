import { expect, test } from 'vitest';
import { LineDecoder } from '../../../../src/sandbox/protocols/smtp/codec.ts';
import { offered } from '../../../../src/sandbox/protocols/smtp/extensions.ts';
import { parseMessage } from '../../../../src/sandbox/protocols/smtp/mime.ts';

const parse = (...lines) => parseMessage(Buffer.from(lines.join('\r\n'), 'latin1'));

test('lines are the same wherever the bytes are cut, and one over the limit is refused', () => {
  const bytes = Buffer.from('EHLO a\r\n\r\nDATA\r\n');
  for (let cut = 0; cut <= bytes.length; cut++) {
    const decoder = new LineDecoder(8);
    const lines = [bytes.subarray(0, cut), bytes.subarray(cut)].flatMap((chunk) => decoder.push(chunk));
    expect(lines.map(String)).toEqual(['EHLO a\r\n', '\r\n', 'DATA\r\n']);
  }
  expect(() => new LineDecoder(7).push(bytes)).toThrow('--max-body');
});

test('the offer loses what could not be replayed, and still ends in a last line', () => {
  expect(offered('250-mx Hello app [10.0.0.1]\n250-AUTH SCRAM-SHA-1 PLAIN\n250 CHUNKING')).toBe(
    '250-mx\n250 AUTH PLAIN',
  );
});

test('headers and text are decoded from their character sets', () => {
  expect(
    parse(
      'Subject: =?ISO-8859-1?Q?Gr=FC?=',
      ' =?UTF-8?B?w59l?= all',
      'Message-ID: <17.abc@build-machine>',
      'Content-Type: text/plain; charset=iso-8859-1',
      'Content-Transfer-Encoding: Quoted-Printable',
      '',
      'a=3Db=',
      '=FC',
      '',
    ),
  ).toEqual({
    headers: { subject: 'Grüße all', 'message-id': '<17.abc>', 'content-type': 'text/plain; charset=iso-8859-1' },
    body: 'a=bü\n',
  });
});

test('parts are taken apart only if they are whole', () => {
  const start = [
    'Content-Type: multipart/mixed; boundary="a.b"',
    '',
    '--a.b',
    '',
    'one',
    '--a.b-more',
    '--a.b',
    '',
    'two',
  ];
  expect(parse(...start, '--a.b--')).toEqual({
    headers: { 'content-type': 'multipart/mixed' },
    parts: [
      { headers: {}, body: 'one\n--a.b-more' },
      { headers: {}, body: 'two' },
    ],
  });
  expect(parse(...start).body).toBe(start.slice(2).join('\r\n'));
});

test('a message without headers is all body', () => {
  expect(parse('Hello there', '', 'Ada')).toEqual({ headers: {}, body: 'Hello there\n\nAda' });
});
