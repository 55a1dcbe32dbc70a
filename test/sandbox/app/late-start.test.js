import { expect, test } from 'vitest';
import { lateStartHint } from '../../../src/sandbox/app/late-start.ts';

const sql = (call) => ({ lateCalls: [{ protocol: 'postgres', call }] });

test.each([
  [sql('CREATE TABLE orders (id int)'), true],
  [sql('INSERT INTO knex_migrations VALUES (1)'), true],
  [{ answers: JSON.stringify({ message: 'relation "orders" does not exist' }) }, true],
  [sql('SELECT * FROM orders'), false],
  [{ ...sql('CREATE TABLE orders (id int)'), hasReadyPath: true }, false],
])('%j is a sign of a late start: %s', (seen, isSign) => {
  expect(lateStartHint({ hasReadyPath: false, firstStatus: 500, lateCalls: [], ...seen }) !== undefined).toBe(isSign);
});
