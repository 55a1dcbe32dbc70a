import { expect, test } from 'vitest';
import { useBrowser } from '../support/browser.js';
import { registryProject } from '../support/registry.js';
import { startServer } from '../support/team.js';
import { usersSuite } from '../support/users-app.js';

const open = useBrowser();

test('Report: and View: lead through sign-in to their pages, until the key is revoked', async () => {
  const server = await startServer();
  const { live, ok, run, at, from, branch } = await registryProject({ env: server.env });
  const work = await branch('<b>work</b>');
  const { view_url } = await ok('create-test-suite', ...at(work), ...from(usersSuite()));
  await ok('test-suite', ...at(work), '--base-url', live.url);
  const failed = await run('test-suite', ...at(work), '--base-url', live.url, '--var', 'email=');
  const reportUrl = /^Report: (\S+)$/m.exec(failed.stdout)[1];

  const { page, problems } = await open();
  const heading = () => page.locator('h1').textContent();
  const signIn = async (key) => {
    await page.getByLabel('API key').fill(key);
    await page.getByRole('button', { name: 'Sign in' }).click();
    await page.waitForLoadState();
  };
  await page.goto(reportUrl);
  await signIn('wrong');
  expect(await page.getByRole('alert').textContent()).toContain('unknown');
  const reader = await server.newKey('read');
  await signIn(reader.api_key);
  await page.waitForURL(reportUrl);
  expect(await heading()).toBe('1 of 1 suite failed');

  await page.goto(view_url);
  expect(await page.locator('main').textContent()).toMatch(/users.*History.*created<b>work<\/b>/);
  await page.goto(server.url);
  await page.getByRole('link', { name: 'shop' }).click();
  await page.getByRole('link', { name: '<b>work</b>' }).click();
  await page.getByRole('link', { name: 'users' }).waitFor();
  expect(await page.locator('.chart rect').evaluateAll((bars) => bars.map((bar) => bar.classList[0]))).toEqual([
    'passed',
    'failed',
  ]);
  expect(problems.filter((problem) => !problem.includes('401'))).toEqual([]);
  expect((await page.request.get(`${server.url}/client/v1/apps`)).status()).toBe(401);

  await server.api('DELETE', `/api-keys/${reader.key_id}`);
  await page.reload();
  expect(await heading()).toBe('Sign in');
});

test('sign-in leads only to pages of the server', async () => {
  const { url, env } = await startServer();
  for (const next of ['//example.com', 'https://example.com', '/\\example.com']) {
    const response = await fetch(`${url}/sign-in`, {
      method: 'POST',
      redirect: 'manual',
      body: new URLSearchParams({ key: env.REPRISE_API_KEY, next }),
    });
    expect(response.headers.get('location')).toBe('/');
  }
});
