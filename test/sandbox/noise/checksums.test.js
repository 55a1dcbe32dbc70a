import { createHash } from 'node:crypto';
import { crc32 } from 'node:zlib';
import { expect, test } from 'vitest';
import { renewedAnswer } from '../../../src/sandbox/noise/digests.ts';
import { Renewals } from '../../../src/sandbox/noise/renewals.ts';

const md5 = (text) => createHash('md5').update(text).digest('hex');
const message = (id) => JSON.stringify({ job: id });
const answer = (fields) => {
  const body = JSON.stringify(fields);
  return { status: 200, headers: { 'x-amz-crc32': String(crc32(body)) }, body };
};

test.each([
  [
    'what was sent',
    (id) => ({ body: JSON.stringify({ MessageBody: message(id) }) }),
    (id) => answer({ MD5OfMessageBody: md5(message(id)) }),
  ],
  [
    'what is given back',
    () => ({}),
    (id) => answer({ Messages: [{ Body: message(id), MD5OfBody: md5(message(id)) }] }),
  ],
])('the checksums of %s are computed again', (_name, request, response) => {
  const [recorded, renewed] = ['aaaa-1111-aaaa-1111', 'bbbb-2222-bbbb-2222'];
  const renewals = new Renewals();
  renewals.add({ recorded, renewed });
  const [before, now] = [recorded, renewed].map((id) => ({ protocol: 'http', request: request(id) }));
  expect(renewedAnswer(response(recorded), before, now, renewals)).toEqual(response(renewed));
});
