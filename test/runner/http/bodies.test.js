import { brotliCompressSync, deflateRawSync, deflateSync, gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { serve } from '../../support/server.js';
import { allPassed, equal, like, runCases } from './cases.js';

const TEXT = '{"word":"café"}';
const packed = (encoding, bytes) => [{ 'content-encoding': encoding }, bytes];
const typed = (type, bytes) => [{ 'content-type': type }, bytes];

/** Each answer is `[headers, bytes]`, and becomes a case with the assertions that `assertFor` gives. */
async function runAnswers(answers, assertFor, options) {
  const app = await serve(({ url }, res) => res.writeHead(200, answers[url.slice(1)][0]).end(answers[url.slice(1)][1]));
  const cases = Object.entries(answers).map(([name, [headers]]) => [
    name,
    { url: `/${name}`, assert: assertFor(headers) },
  ]);
  return (await runCases(app.url, Object.fromEntries(cases), options)).outcomes;
}

test('bodies are unpacked and decoded, and headers stay as received', async () => {
  const answers = {
    gzip: packed('GZip', gzipSync(TEXT)),
    deflate: packed('deflate', deflateSync(TEXT)),
    raw: packed('deflate', deflateRawSync(TEXT)),
    brotli: packed('br', brotliCompressSync(TEXT)),
    both: packed('gzip, br', brotliCompressSync(gzipSync(TEXT))),
    misnamed: packed('utf-8', TEXT),
    latin1: typed('application/json; charset="ISO-8859-1"', Buffer.from(TEXT, 'latin1')),
    bom: typed('application/json; charset=iso-8859-1', `\ufeff${TEXT}`),
    utf16le: typed('application/json', Buffer.from(`\ufeff${TEXT}`, 'utf16le')),
    utf16be: typed('application/json', Buffer.from(`\ufeff${TEXT}`, 'utf16le').swap16()),
    unknown: typed('application/json; charset=nonsense', TEXT),
  };
  const assertFor = (headers) => [
    equal('word', 'café'),
    ...Object.entries(headers).map(([key, expected]) => ({ type: 'header_equal', key, expected })),
  ];
  expect(await runAnswers(answers, assertFor)).toEqual(allPassed(answers));
});

test('a body that cannot be read whole never satisfies a negative assertion', async () => {
  const answers = {
    corrupt: packed('gzip', TEXT),
    cut: packed('gzip', gzipSync(TEXT).subarray(0, -6)),
    'cut-brotli': packed('br', brotliCompressSync(TEXT).subarray(0, -3)),
    zstd: packed('zstd', Buffer.from([0x28, 0xb5, 0x2f, 0xfd])),
    exact: [{}, 'a'.repeat(1000)],
    over: [{}, 'a'.repeat(1001)],
    swelling: packed('gzip', gzipSync('a'.repeat(1001))),
  };
  const assertFor = () => [{ type: 'body_contains', expected: 'error', not: true }];
  expect(await runAnswers(answers, assertFor, { args: ['--max-body', '1000'] })).toEqual({
    corrupt: like(/not valid gzip/),
    cut: like(/not valid gzip/),
    'cut-brotli': like(/not valid br/),
    zstd: like(/cannot unpack a zstd body/),
    exact: 'passed',
    over: like(/limit of 1,000 bytes; --max-body/),
    swelling: like(/limit of 1,000 bytes; --max-body/),
  });
});

test('a JSON assertion on another kind of body says what came', async () => {
  const answers = {
    empty: [{}, ''],
    html: typed('text/html', '<p>hi</p>'),
    binary: typed('image/png', Buffer.from([0x89, 0, 0xff])),
    huge: packed('gzip', Buffer.concat(Array(65).fill(gzipSync(Buffer.alloc(2 ** 20))))),
  };
  expect(await runAnswers(answers, () => [equal('a', 1)])).toEqual({
    empty: like(/empty/),
    html: like(/9 bytes of text \(text\/html\)/),
    binary: like(/3 bytes of binary data \(image\/png\)/),
    huge: like(/limit of 64 MiB/),
  });
});

test('forms, uploads and headers arrive as written', async () => {
  const app = await serve(() => ({}));
  const picture = Buffer.from(Array.from({ length: 256 }, (_, byte) => byte));
  const value = 'a+b&c/d é="';
  const multipart = {
    note: '{{v}}',
    tag: ['a', 'b'],
    picture: { file: '_files/p.png' },
    typed: { file: '_files/p.png', filename: 'é "x".bin', content_type: 'application/x-own' },
  };
  const copied = { 'Content-Length': '999', Connection: 'keep-alive, Upgrade', Upgrade: 'h2c', Host: 'shop.test' };
  const cases = {
    form: { method: 'POST', url: '/', form: { v: '{{v}}', list: [1, 2], none: null } },
    multipart: { method: 'POST', url: '/', headers: { 'Content-Type': 'multipart/form-data' }, multipart },
    copied: { url: '/', headers: copied, body: 'hi' },
    missing: { method: 'POST', url: '/', multipart: { a: { file: 'nowhere.txt' } } },
    'line break': { url: '/', headers: { 'X-A': 'a\r\nX-B: b' } },
    'two hosts': { url: '/', headers: { Host: ['a.test', 'b.test'] } },
  };
  const options = { args: ['--var', `v=${value}`], files: { 'reprise/tests/_files/p.png': picture } };
  expect((await runCases(app.url, cases, options)).outcomes).toEqual({
    ...allPassed(cases),
    missing: like(/cannot upload .*nowhere.txt/),
    'line break': like(/line break/),
    'two hosts': like(/^cannot send the request/),
  });

  const fieldsOf = ({ bytes, headers }) => new Response(bytes, { headers }).formData();
  const [form, parts] = await Promise.all(app.requests.slice(0, 2).map(fieldsOf));
  expect([...form]).toEqual([
    ['v', value],
    ['list', '1'],
    ['list', '2'],
  ]);
  expect([parts.get('note'), parts.getAll('tag')]).toEqual([value, ['a', 'b']]);
  expect(parts.get('picture')).toMatchObject({ name: 'p.png', type: 'image/png' });
  expect(parts.get('typed')).toMatchObject({ name: 'é "x".bin', type: 'application/x-own' });
  expect(Buffer.from(await parts.get('picture').arrayBuffer())).toEqual(picture);
  expect(app.requests.slice(2)).toMatchObject([{ body: 'hi', headers: { host: 'shop.test', 'content-length': '2' } }]);
});
