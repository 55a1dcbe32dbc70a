import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { useBrowser } from '../support/browser.js';
import { registryProject } from '../support/registry.js';
import { read, signUp, usersSuite } from '../support/users-app.js';

const open = useBrowser();

test("View: opens a page with the steps and the history, on which the user's text stays text", async () => {
  const { ok, at, from, branch } = await registryProject();
  const name = '</title><script>document.body.remove()</script>';
  const steps = [
    signUp({ headers: { Authorization: 'Bearer hush' } }),
    read('/users', { query: { email: '{{email}}' } }),
  ];
  const suite = usersSuite(steps, { name, labels: ['smoke'] });
  const { view_url } = await ok('create-test-suite', ...at(await branch('work')), ...from(suite));
  const { page, problems } = await open(fileURLToPath(view_url));
  const text = await page.locator('main').textContent();
  for (const part of [
    name,
    'POST /users',
    'GET /users?email={{email}}',
    'status_code',
    '{{id}}',
    'createdwork2 steps',
  ]) {
    expect(text).toContain(part);
  }
  expect(await page.content()).not.toContain('hush');
  expect(problems).toEqual([]);
});
