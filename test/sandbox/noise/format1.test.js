import { expect, test } from 'vitest';
import { compareFormat1 } from '../../../src/sandbox/noise/format1/index.ts';
import { Renewals } from '../../../src/sandbox/noise/renewals.ts';

const NOW = Date.parse('2026-03-02T09:30:00Z') / 1000;
const holds = (recorded, actual, learned, renewals = new Renewals()) =>
  compareFormat1(recorded, actual, learned, renewals, [[NOW, NOW]]).differences.length === 0;

test.each([
  // recorded, its noise, tolerated, refused
  ['session:a1b2c3', { $: 'session:{{*}}' }, 'session:zz/9', 'cart:a1b2c3'],
  ['2026-03-02', { $: '{{time}}' }, '2027-01-01', 'soon'],
  [{ id: 'a1', n: 3 }, { '$.id': '{{*}}' }, { id: 'two words', n: 3 }, { id: 'a1', n: 8 }],
  [{ id: 'a1' }, { '$.id': '{{*}}' }, { id: 'c3' }, { id: '' }],
  [{ list: [1], n: 1 }, { '$.list': '{{any}}' }, { list: [], n: 1 }, { list: [], n: 2 }],
  [{ n: 1, a1: 0 }, { '$.{{*}}': '{{any}}' }, { n: 1, c3: 0 }, { c3: 0 }],
])('format 1 keeps its tolerance: %j', (recorded, noise, tolerated, refused) => {
  expect([holds(recorded, tolerated, { noise }), holds(recorded, refused, { noise })]).toEqual([true, false]);
});

test('a long value must be used from then on, and a short one need not', () => {
  const renewals = new Renewals();
  renewals.add({ recorded: 'aaaa-1111-aaaa-1111', renewed: 'bbbb-2222-bbbb-2222' });
  renewals.add({ recorded: 'aaaa11', renewed: 'bbbb22' });
  const passes = (recorded, actual) => holds(recorded, actual, { noise: { $: '{{*}}' } }, renewals);
  expect([passes('aaaa-1111-aaaa-1111', 'cccc-3333-cccc-3333'), passes('aaaa11', 'cccc33')]).toEqual([false, true]);
});

test('a time keeps its distance, to the minute', () => {
  const learned = { noise: { $: '{{*}}' }, times: { $: [{ seconds: 3600 }] } };
  expect([3650, 7200].map((ahead) => holds(NOW - 99, NOW + ahead, learned))).toEqual([true, false]);
});
