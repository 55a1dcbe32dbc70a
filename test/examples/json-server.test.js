import { afterAll, beforeAll, test } from 'vitest';
import { startJsonServer } from '../support/apps.js';
import { example, expectFailure, expectPassed } from './example.js';

let app;
beforeAll(async () => {
  app = await startJsonServer();
});
afterAll(() => app?.stop());

test('the suites pass against json-server', async () => {
  const result = await example('json-server').run(['test-suite', '--base-url', app.url, '--json']);
  expectPassed(result, { caching: 2, 'searching the catalogue': 5, 'shapes and relations': 3, reviews: 7 });
});

test.each([
  { file: 'catalogue.yaml', from: 'expected: The Cyberiad', actual: 'The Cyberiad', expected: 'Fiasco' },
  { file: 'catalogue.yaml', from: 'expected: Kraków', actual: 'Kraków', expected: 'Lwów' },
  { file: 'caching.json', from: '"expected": 304', actual: '304', expected: '200' },
])('$expected in place of $actual in $file fails, with the line and both values', async (change) => {
  const { file, from, actual, expected } = change;
  const { edit, run } = example('json-server');
  const path = `reprise/tests/${file}`;
  const line = edit(path, from, from.replace(actual, expected));
  expectFailure(await run(['test-suite', path, '--base-url', app.url]), { place: `${file}:${line}`, expected, actual });
});
