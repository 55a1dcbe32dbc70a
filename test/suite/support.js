import { expect } from 'vitest';
import { project } from '../support/cli.js';
import { serve } from '../support/server.js';

/** A project beside an app that answers every request with what it was sent. */
export async function withEcho(files) {
  const app = await serve(({ method, url, body }) => ({ method, url, body }));
  const folder = project(files);
  const test = (args = [], options) => folder.run(['test-suite', '--base-url', app.url, '--json', ...args], options);
  return { ...folder, app, test, urls: () => app.requests.map(({ url }) => url) };
}

export function underTests(files) {
  return Object.fromEntries(Object.entries(files).map(([name, content]) => [`reprise/tests/${name}`, content]));
}

export const getSuite = (url) => `- url: ${url}\n`;

/** Each case is `file: [content, line, message]`, and must be refused with that one problem. One run checks all. */
export async function expectRefusals(cases, otherFiles = {}) {
  const files = Object.fromEntries(Object.entries(cases).map(([name, [content]]) => [name, content]));
  const { test, app } = await withEcho(underTests({ 'good.yaml': getSuite('/good'), ...files, ...otherFiles }));
  const { code, json } = await test();
  expect(code).toBe(1);
  expect(app.requests).toEqual([]);
  for (const [name, [, line, message]] of Object.entries(cases)) {
    const found = json.violations.filter(({ file }) => file === `reprise/tests/${name}`);
    expect.soft(found, name).toMatchObject([{ line, message: expect.stringContaining(message) }]);
  }
  expect(json.violations).toHaveLength(Object.keys(cases).length);
}
