import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { startJsonServer } from '../support/apps.js';
import { example, expectPassed } from './example.js';

const SUITES = { Todo_CRUD: 5, Author_Lifecycle: 4 };

let app;
beforeAll(async () => {
  app = await startJsonServer();
});
afterAll(() => app?.stop());

/** Every path with the time of its last change, which a rewrite with the same bytes moves too. */
function listing(dir) {
  return ['.', ...readdirSync(dir, { recursive: true })].map((path) => [path, statSync(join(dir, path)).ctimeMs]);
}

test('suites written for Keploy run unchanged and without warnings, and keploy/ is not written to', async () => {
  const { dir, run } = example('keploy');
  const before = listing(join(dir, 'keploy'));

  const result = await run(['test-gen', 'run', '--base-url', app.url, '--json']);

  expectPassed(result, SUITES);
  expect(result.stderr).not.toMatch(/warning/i);
  expect(listing(join(dir, 'keploy'))).toEqual(before);
});

test('without a flag, the base URL comes from keploy-test-gen.yaml', async () => {
  const { edit, run } = example('keploy');
  edit('keploy/api-tests/keploy-test-gen.yaml', 'http://127.0.0.1:3000', app.url);
  expectPassed(await run(['test-gen', 'run', '--json']), SUITES);
});

test('a fragment of compact JSON that is not in the body fails its step', async () => {
  const { edit, run } = example('keploy');
  edit('keploy/api-tests/todos/test.yaml', '"completed":true', '"completed":null');

  const result = await run(['test-gen', 'run', '--base-url', app.url, '--json']);

  expect(result.code).toBe(1);
  expect(result.json.failed_steps.map((step) => step.step_name)).toEqual(['Complete todo']);
});
