import { afterAll, beforeAll, test } from 'vitest';
import { startShop } from '../support/apps.js';
import { example, expectFailure, expectPassed } from './example.js';

const SUITES = { orders: 9, products: 10, users: 8 };

let shop;
beforeAll(async () => {
  shop = await startShop();
});
afterAll(() => shop?.stop());

test('the suites pass, and pass again side by side on the same data', async () => {
  const { run } = example('shop');
  expectPassed(await run(['test-suite', '--base-url', shop.url, '--json']), SUITES);
  expectPassed(await run(['test-suite', '--base-url', shop.url, '--json', '--jobs', '3']), SUITES);
});

test('a failure in an included step points into the included file', async () => {
  const { edit, run } = example('shop');
  const line = edit('reprise/tests/_shared/login.yaml', 'expected: 201', 'expected: 202');
  const result = await run(['test-suite', '--base-url', shop.url, '--suite', 'users']);
  expectFailure(result, { place: `_shared/login.yaml:${line}`, expected: '202', actual: '201' });
});
