import { afterAll, beforeAll, test } from 'vitest';
import { startHttpbin } from '../support/apps.js';
import { example, expectFailure, expectPassed } from './example.js';

let app;
beforeAll(async () => {
  app = await startHttpbin();
});
afterAll(() => app?.stop());

test('the suites pass against httpbin', async () => {
  const result = await example('httpbin').run(['test-suite', '--base-url', app.url, '--json']);
  expectPassed(result, {
    'logins [row 1]': 1,
    'logins [row 2]': 1,
    'feeds and pages': 4,
    requests: 7,
    responses: 9,
    cookies: 3,
    redirects: 5,
    authentication: 4,
  });
});

test.each([
  { file: 'requests.yaml', actual: 'large', expected: 'small' },
  { file: 'responses.yaml', actual: '418', expected: '204' },
  { file: 'responses.yaml', actual: 'image/png', expected: 'image/gif' },
])('$expected in place of $actual in $file fails, with the line and both values', async (change) => {
  const { file, actual, expected } = change;
  const { edit, run } = example('httpbin');
  const path = `reprise/tests/${file}`;
  const line = edit(path, `expected: ${actual}`, `expected: ${expected}`);
  expectFailure(await run(['test-suite', path, '--base-url', app.url]), { place: `${file}:${line}`, expected, actual });
});
