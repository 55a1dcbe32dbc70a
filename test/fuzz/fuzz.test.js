import { expect, test } from 'vitest';
import { fuzz, TARGETS } from './index.js';

test.for(Object.keys(TARGETS))('%s: 300 mutated inputs show no fault', async (name) => {
  const { accepted, findings } = await fuzz(TARGETS[name], { seed: 1, count: 300 });
  expect(findings).toEqual([]);
  // A target that refused everything would try only its first check.
  expect(accepted).toBeGreaterThan(30);
});

test('a fault is found, and reported once', async () => {
  const check = (input) => input.readUInt32BE();
  const { findings } = await fuzz({ seeds: [Buffer.from('12345')], words: ['x'], check }, { seed: 1, count: 300 });
  expect(findings).toMatchObject([{ fault: expect.stringContaining('RangeError') }]);
});
