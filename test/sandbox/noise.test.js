import fc from 'fast-check';
import { expect, test } from 'vitest';
import { compare, learnNoise } from '../../src/sandbox/noise/differences.ts';
import { Renewals } from '../../src/sandbox/noise/renewals.ts';
import { isCloseTo, timesIn } from '../../src/sandbox/noise/times.ts';

const NOW = Date.parse('2026-03-02T09:30:00Z');
const isOfItsTime = (text) => timesIn(text).some((time) => isCloseTo(NOW, time));
const learn = (recorded, second) => learnNoise(recorded, second, new Renewals(), isOfItsTime);
const holds = (recorded, second, later) =>
  compare(recorded, later, learn(recorded, second), new Renewals()).differences.length === 0;

const jwt = (claims) => `eyJhbGciOiJIUzI1NiJ9.${Buffer.from(JSON.stringify(claims)).toString('base64url')}.c2ln`;
const dated = (today, later) => [
  `due ${today} for ada`,
  `due ${today} for ada`,
  `due ${later} for ada`,
  `due ${later} for bob`,
];

test.each([
  // recorded, the second gate, tolerated later, refused later
  ['session:a1b2c3', 'session:a1ffff', 'session:zz/9', 'cart:a1b2c3'],
  ['/orders/17/items', '/orders/18/items', '/orders/900/items', '/orders/17/lines'],
  ['{"id":"a1","role":"user"}', '{"id":"b2","role":"user"}', '{"id":"c3","role":"user"}', '{"id":"c3","role":"admin"}'],
  ['2026-03-02', '2026-03-02', '2027-01-01', 'soon'],
  [
    'at 2026-03-02 09:30:01.5+00 by ada',
    'at 2026-03-02 09:30:03+00 by ada',
    'at 2026-04-01 00:00:00.123+02 by ada',
    'at 2026-03-02 09:30:01.5+00 by bob',
  ],
  ['hits:ada:2026-03-02', 'hits:ada:2026-03-02', 'hits:ada:2026-03-03', 'hits:bob:2026-03-02'],
  [NOW, NOW, NOW + 1e9, String(NOW)],
  ['2020-01-01', '2020-01-01', '2020-01-01', '2020-01-02'],
  [
    { id: 'a1', n: 3 },
    { id: 'b2', n: 3 },
    { id: 'two words', n: 3 },
    { id: 'a1', n: 8 },
  ],
  [{ id: 'a1' }, { id: 'b2' }, { id: 'c3' }, { id: null }],
  [{ id: 'a1' }, { id: 'b2' }, { id: 'c3' }, { id: '' }],
  ['cache:a1', 'cache:b2', 'cache:c3', 'cache:undefined'],
  [
    { id: 'a1', n: 1 },
    { id: '', n: 1 },
    { id: '', n: 1 },
    { id: '', n: 2 },
  ],
  [{ n: 1 }, { n: 1, cacheHit: true }, { n: 1, cacheHit: false }, { n: 1, admin: true }],
  [
    { n: 1, a1: 0 },
    { n: 1, b2: 0 },
    { n: 1, c3: 0 },
    { n: 2, c3: 0 },
  ],
  [{ n: 1, a1: 0 }, { n: 1, b2: 0 }, { n: 1, c3: 0 }, { c3: 0 }],
  [1, 2, 3, 4].map((iat) => `t=${jwt({ iat, role: iat === 4 ? 'admin' : 'user' })}; Path=/`),
  ['up/2026/03/02/a1', 'up/2026/03/02/b2', 'up/2026/04/11/c3', 'down/2026/03/02/c3'],
  dated('Mon Mar 02 2026 09:30:01 GMT+0000', 'Sat Apr 11 2026 10:00:00 GMT+0200'),
  dated('Mon, 2 Mar 2026 09:30:01 +0000', 'Sat, 11 Apr 2026 10:00:00 +0200'),
  dated('March 2, 2026', 'April 11, 2026'),
  dated('3/2/2026, 9:30:01 AM', '4/11/2026, 10:00:00 PM'),
  dated('02.03.2026', '21.04.2026'),
])('%j: only what differed is noise', (recorded, second, tolerated, refused) => {
  expect([holds(recorded, second, tolerated), holds(recorded, second, refused)]).toEqual([true, false]);
});

test('any third random value fits what two others taught', () => {
  const bytes = fc.uint8Array({ minLength: 16, maxLength: 16 }).map((array) => Buffer.from(array));
  const shapes = [
    (b) => b.toString('base64'),
    (b) => `$2b$10$${b.toString('base64').replace(/=/g, '').replace(/\+/g, '.')}`,
    (b) => `sess:${b.toString('base64')}`,
    (b) => `sid=${b.toString('base64url')}; Path=/`,
    (b) => `{"salt":"${b.toString('base64')}","n":1}`,
  ];
  const property = fc.property(fc.noBias(fc.tuple(bytes, bytes, bytes)), fc.constantFrom(...shapes), (values, shape) =>
    holds(...values.map(shape)),
  );
  fc.assert(property, { seed: 3, numRuns: 3000 });
});

test('a value that the app has made anew must be used from then on', () => {
  const [old, made, other] = ['aaaa-1111-aaaa-1111', 'bbbb-2222-bbbb-2222', 'cccc-3333-cccc-3333'];
  const renewals = new Renewals();
  renewals.add(old, made);
  const differences = (actual) => compare([old], [actual], { '$[0]': '{{*}}' }, renewals).differences.length;
  expect([differences(made), differences(other)]).toEqual([0, 1]);
});

test('two tokens that were signed in one second may differ in replay', () => {
  const [old, first, second] = [1, 7, 8].map((iat) => jwt({ iat }));
  const renewals = new Renewals();
  renewals.add(old, first);
  expect(compare(old, second, learn(old, first), renewals).differences).toEqual([]);
});

test('answers carry the new values, in the way that each service writes them', () => {
  const renewals = new Renewals();
  renewals.add('a/b+c=long-enough', 'x/y+z=long-enough');
  renewals.add('123456', '654321');
  renewals.add('2026-03-02T10:30:01.720+01:00', '2026-03-09T12:00:05.100+01:00');
  renewals.add('AAECAwQFBgc=', '//79/Pv6+fg=');
  renewals.add('1011121314151617', '2021222324252627');
  const pairs = [
    ['\\x0001020304050607', '\\xfffefdfcfbfaf9f8'],
    [{ base64: 'EBESExQVFhc=' }, { base64: 'ICEiIyQlJic=' }],
    ['?t=a%2Fb%2Bc%3Dlong-enough', '?t=x%2Fy%2Bz%3Dlong-enough'],
    [123456, 654321],
    ['91234567', '91234567'],
    ['2026-03-02 09:30:01.72+00', '2026-03-09 11:00:05.10+00'],
    ['2026-03-02 09:30:02', '2026-03-09 11:00:05'],
    ['2026-03-02 09:30:01.721+00', '2026-03-02 09:30:01.721+00'],
  ];
  expect(renewals.apply(pairs.map(([old]) => old))).toEqual(pairs.map(([, made]) => made));
});
