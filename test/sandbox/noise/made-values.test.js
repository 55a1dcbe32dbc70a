import { createHash } from 'node:crypto';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readPattern, writePattern } from '../../../src/sandbox/noise/pattern.ts';
import { Renewals } from '../../../src/sandbox/noise/renewals.ts';
import { differences, holds, learn, momentAfter, RECORDED, SECOND_GATE } from './support.js';

const bytes = (seed) => createHash('sha256').update(String(seed)).digest();
const hex = (seed, length = 32) => bytes(seed).toString('hex').slice(0, length);
const uuid = (seed) => hex(seed).replace(/(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
const base62 = (seed, length) => bytes(seed).toString('base64').replace(/\W/g, 'x').slice(0, length);
const bcrypt = (seed, cost = 10) => `$2a$${cost}$${base62(seed, 22)}${base62(seed + 9, 31)}`;
const jwt = (claims, header = { alg: 'HS256' }) =>
  [header, claims, 'sig'].map((part) => Buffer.from(JSON.stringify(part)).toString('base64url')).join('.');

test.each([
  // How the app makes a value, the noise that it gets, and values that must not pass.
  [uuid, '{{uuid}}', ['00000000-0000-0000-0000-000000000000', hex(3), '', 'undefined']],
  [hex, '{{hex 32}}', ['ThreeGreenApples42', hex(3, 8), uuid(3), 'f'.repeat(32)]],
  [bcrypt, ['$2a$10$', '{{base64 53}}'].join(''), ['ThreeGreenApples42', bcrypt(3, '04'), '$2a$10$short']],
  [(n) => `session:${hex(n)}`, 'session:{{hex 32}}', [`cart:${hex(3)}`, 'session:undefined']],
  [(n) => `cus_${base62(n, 14)}`, 'cus_{{base64 14}}', [`sub_${base62(3, 14)}`]],
  [(n) => `/files/${uuid(n)}.png`, '/files/{{uuid}}.png', [`/files/${uuid(3)}.jpg`, `/tmp/${uuid(3)}.png`]],
  [(n) => `/orders/${hex(n)}/items`, '/orders/{{hex 32}}/items', [`/orders/${hex(3)}/lines`]],
  [(n) => `org/${hex(n)}/items/${hex(-n)}`, 'org/{{hex 32}}/items/{{hex 32}}', [`org/${hex(3)}/lines/${hex(4)}`]],
  [(n) => `Sent ${hex(n)}.`, 'Sent {{hex 32}}.', [`Lost ${hex(3)}.`]],
  [(n) => 481_516_234 + n * 7919, '{{digits 9}}', [0, '481516234', 1.5, null]],
  [(n) => `took ${n * 1.37}ms`, 'took {{number}}ms', ['took NaNms', 'took 4s']],
])('a value that the app makes keeps its family: %# %s', (make, noise, refused) => {
  expect(learn(make(1), make(2))).toEqual({ $: noise });
  expect(differences(make(1), make(2), make(3))).toEqual([]);
  for (const value of refused) expect(holds(make(1), make(2), value), String(value)).toBe(false);
});

test('any third random value fits what two others taught', () => {
  const random = fc.uint8Array({ minLength: 32, maxLength: 32 }).map((array) => Buffer.from(array));
  const shapes = [
    (b) => b.toString('base64'),
    (b) => b.toString('base64url').slice(0, 21),
    (b) => `$2b$10$${b.toString('base64').replace(/=/g, '').replace(/\+/g, '.')}`,
    (b) => `sess:${b.toString('base64')}`,
    (b) => `sid=${encodeURIComponent(b.toString('base64'))}; Path=/`,
    (b) => `sid=${encodeURIComponent(`s:${b.toString('base64')}`)}; Path=/`,
    (b) => `{"salt":"${b.toString('base64')}","n":1}`,
    (b) => (b.readUInt32BE() / 2 ** 32).toString(36).slice(2),
    (b) => b.readUInt32BE() / 2 ** 32,
    (b) => ({ base64: b.toString('base64') }),
    (b) => `\\x${b.toString('hex')}`,
    (b) => b.toString('hex').repeat(2) + b.reverse().toString('hex'),
  ];
  const property = fc.property(
    fc.noBias(fc.tuple(random, random, random)),
    fc.constantFrom(...shapes),
    (values, shape) => holds(...values.map((value) => shape(Buffer.from(value)))),
  );
  fc.assert(property, { seed: 3, numRuns: 3000 });
});

test('it is not something that the suite sent or a mock served, in any plain spelling', () => {
  const password = 'Correct-Horse-Battery-99';
  const [one, two, three] = [1, 2, 3].map((seed) => bytes(seed).toString('base64url').slice(0, 28));
  const known = { sent: [JSON.stringify({ password })], served: [{ rows: [[three]] }] };
  const noteFor = (value) => differences(one, two, value, known)[0]?.note;
  expect(noteFor(password)).toContain('the suite sent');
  expect(noteFor(Buffer.from(password).toString('base64'))).toContain('the suite sent');
  expect(noteFor(three)).toContain('a mock served');
  expect(holds(one, two, three)).toBe(true);
});

test.each([3, 4, 10, 32])('every use of a value of %i characters must agree', (length) => {
  const row = (made, used = made) => ({ insert: base62(made, length), remove: base62(used, length) });
  expect([holds(row(1), row(2), row(3)), holds(row(1), row(2), row(3, 4))]).toEqual([true, false]);
});

test('one new value stands for one recorded value', () => {
  const rows = (...seeds) => seeds.map((seed) => ({ id: uuid(seed) }));
  expect([holds(rows(1, 2), rows(3, 4), rows(5, 6)), holds(rows(1, 2), rows(3, 4), rows(5, 5))]).toEqual([true, false]);
});

test('values that agree only by chance need not agree again', () => {
  expect(holds({ a: 3, b: 3 }, { a: 5, b: 5 }, { a: 7, b: 1 })).toBe(true);
  expect(holds({ a: 314, b: 314 }, { a: 500, b: 271 }, { a: 700, b: 100 })).toBe(true);
  // The suite has used this one as an id.
  expect(holds({ a: 3, b: 3 }, { a: 5, b: 5 }, { a: 7, b: 1 }, { sentBack: ['5'] })).toBe(false);
  const signed = (n) => hex(n) + (Math.floor(Date.parse(RECORDED) / 1000) + n).toString(16);
  expect(holds({ a: signed(1), b: signed(1) }, { a: signed(2), b: signed(2) }, { a: signed(3), b: signed(4) })).toBe(
    true,
  );
});

test("a rate limiter's windows slide, and may move on between two uses", () => {
  const minute = Math.floor(Date.parse(RECORDED) / 60_000);
  const keys = (last, length = 60) => [2, 1, 0].map((back) => `limit:${Math.floor((last * 60) / length) - back}:ada`);
  expect([60, 30].map((length) => holds(keys(minute), keys(minute), keys(minute + 1, length)))).toEqual([true, false]);
  expect(holds(keys(minute, 30), keys(minute + 0.5, 30), keys(minute + 9, 30), { served: keys(minute + 9, 30) })).toBe(
    true,
  );
  expect(
    holds(
      keys(minute),
      keys(minute),
      keys(minute).map((key) => key.replace('ada', 'bob')),
    ),
  ).toBe(false);
});

test('a token is compared by what it says', () => {
  const cookie = (n, role = 'user', header = undefined) => `t=${jwt({ jti: uuid(n), role }, header)}; Path=/`;
  expect(holds(cookie(1), cookie(2), cookie(3))).toBe(true);
  expect(differences(cookie(1), cookie(2), cookie(3, 'admin'))).toMatchObject([{ trail: ['claims', 'role'] }]);
  expect(differences(cookie(1), cookie(2), cookie(3, 'user', { alg: 'none' }))).toMatchObject([
    { trail: ['header', 'alg'] },
  ]);
});

test('a credential is learned from its real value, which the noise does not show', () => {
  const secrets = { __redacted_ab12_1__: hex(1) };
  const recorded = 'sid=__redacted_ab12_1__; Path=/';
  expect(learn(recorded, `sid=${hex(2)}; Path=/`, { secrets })).toEqual({ $: 'sid={{hex 32}}; Path=/' });
  expect(holds(recorded, `sid=${hex(2)}; Path=/`, `sid=${hex(3)}; Path=/`, { secrets })).toBe(true);
  expect(learn(recorded, `sid=${hex(1)}; Path=/`, { secrets })).toEqual({ $: 'sid={{secret}}; Path=/' });
  expect(holds(recorded, `sid=${hex(1)}; Path=/`, 'sid=undefined; Path=/', { secrets })).toBe(false);
});

test('a placeholder that stands for several words leaves the time beside it a time', () => {
  const cookie = (pair, after) => `${pair}; expires=${new Date(Date.parse(RECORDED) + after).toUTCString()}`;
  const secrets = { __redacted_ab12_1__: 'UseDC=main' };
  expect(learn(cookie('__redacted_ab12_1__', 0), cookie('UseDC=main', 2000), { secrets })).toEqual({
    $: '{{secret}}; expires={{time}}',
  });
});

test('a key that the app makes is a value like any other', () => {
  const keyed = (seed, n = 1) => ({ total: 1, [uuid(seed)]: { n } });
  expect(holds(keyed(1), keyed(2), keyed(3))).toBe(true);
  for (const wrong of [keyed(3, 2), { total: 1 }, { total: 1, admin: { n: 1 } }])
    expect(holds(keyed(1), keyed(2), wrong)).toBe(false);
});

test.each([
  ['HIT', 'MISS', { $: '{{any text}}' }],
  [
    'Quote: well begun is half done. Total 5',
    'Quote: no rose without a thorn at all. Total 5',
    { $: 'Quote: {{any text}} Total 5' },
  ],
  [[1, 2], [], { $: '{{any}}' }],
  [{ n: 1, a: null }, { n: 1, a: 'x' }, { '$.a': '{{any}}' }],
  [{ n: 1 }, { n: 1, cacheHit: true }, { '$.cacheHit': '{{any}}' }],
  [{ n: 1, a1: 0 }, { n: 1 }, { '$.*': '{{any}}' }],
])('what has no explanation is a blind spot, and no wider than it must be: %j', (one, two, noise) => {
  expect(learn(one, two)).toEqual(noise);
  expect(holds(one, two, two)).toBe(true);
});

test('a choice among served values is a blind spot, and no new id', () => {
  expect(learn(uuid(1), uuid(2), { served: [[uuid(1), uuid(2)]] })).toEqual({ $: '{{any text}}' });
});

test('text that looks like a hole stays text', () => {
  const page = (n, template = 'uuid') => `{{${template}}} and {{braces}} ${hex(n)}`;
  expect([holds(page(1), page(2), page(3)), holds(page(1), page(2), `${uuid(1)} and {{ ${hex(3)}`)]).toEqual([
    true,
    false,
  ]);
  const pattern = '{{hex 8-9 unbound}}:{{local time -5s to +60s}}{{any text}}';
  expect(writePattern(readPattern(pattern))).toBe(pattern);
});

test('answers carry the new values, in the way that each service writes them', () => {
  const renewals = new Renewals();
  const made = [
    ['a/b+c=long-enough', 'x/y+z=long-enough'],
    ['123456', '654321'],
    ['4821', '1377'],
    ['200', '731'],
    ['2026-03-02T10:30:01.720+01:00', '2026-03-09T12:00:05.100+01:00'],
    ['AAECAwQFBgc=', '//79/Pv6+fg='],
    ['1011121314151617', '2021222324252627'],
  ];
  for (const [recorded, renewed] of made) renewals.add({ recorded, renewed });
  const pairs = [
    ['\\x0001020304050607', '\\xfffefdfcfbfaf9f8'],
    [{ base64: 'EBESExQVFhc=' }, { base64: 'ICEiIyQlJic=' }],
    ['?t=a%2Fb%2Bc%3Dlong-enough', '?t=x%2Fy%2Bz%3Dlong-enough'],
    [123456, 654321],
    ['91234567', '91234567'],
    ['4821', '1377'],
    ['room 4821', 'room 4821'],
    [200, 200],
    ['2026-03-02 09:30:01.72+00', '2026-03-09 11:00:05.10+00'],
    ['2026-03-02 09:30:02', '2026-03-09 11:00:05'],
    ['2026-03-02 09:30:01.721+00', '2026-03-02 09:30:01.721+00'],
  ];
  expect(renewals.apply(pairs.map(([old]) => old))).toEqual(pairs.map(([, made]) => made));
});

test('whatever two samples are, the second fits the noise that they teach', () => {
  const signs = [...'ab19Z.:|=%-_/ "\n{}é', '2026-03-02', '{{', hex(1), uuid(2), '1772443810', 'eyJ9.eyJ9.'];
  const text = fc.array(fc.constantFrom(...signs), { maxLength: 12 }).map((parts) => parts.join(''));
  const bytes = fc.uint8Array({ maxLength: 40 }).map((array) => ({ base64: Buffer.from(array).toString('base64') }));
  const leaf = fc.oneof(text, text, text, bytes, fc.integer(), fc.constant(null));
  const value = fc.oneof(
    leaf,
    fc.array(leaf, { minLength: 2, maxLength: 3 }),
    fc.dictionary(text, leaf, { maxKeys: 2 }),
  );
  const property = fc.property(value, value, (one, two) => {
    expect(differences(one, two, two, { at: momentAfter(SECOND_GATE) })).toEqual([]);
  });
  fc.assert(property, { seed: 5, numRuns: 3000 });
});

test('a credential that is mostly the same in both gates holds content, which is a blind spot', () => {
  const signed = (signature) => `${'eJxVjMsOwiAQRf-FtSFQ'.repeat(5)}:${signature}`;
  const hidden = (first, second) => learn('__redacted_3081_4__', second, { secrets: { __redacted_3081_4__: first } }).$;
  expect(hidden(signed('Zq81xKp0vT5m'), signed('b7Yw2LcN9dRe'))).toBe('{{ascii 113 unread}}');
  expect(hidden('Zq81xKp0vT5m'.repeat(9), 'b7Yw2LcN9dRe'.repeat(9))).toBe('{{base64 108}}');
});
