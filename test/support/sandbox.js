import { expect } from 'vitest';
import { project } from './cli.js';
import { freePort, serve } from './server.js';

/**
 * An app whose routes are the given source text: an object from paths to functions that return the answer. They can use
 * `call(method, path, body)` to reach a service, `uuid()`, `sleep(ms)`, `state` and `env`.
 */
export const appSource = (routes, start = '') => `
import { randomUUID as uuid } from 'node:crypto';
import { createServer } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
const { env } = process;
const state = {};
const call = (method, path, body, headers) =>
  fetch(env.SERVICE_URL + path, { method, body: body && JSON.stringify(body), headers: { 'content-type': 'application/json', ...headers } })
    .then((response) => response.json());
const routes = ${routes};
${start};
createServer(async (req, res) => {
  const url = new URL(req.url, 'http://app');
  res.setHeader('content-type', 'application/json');
  res.end(JSON.stringify((await routes[url.pathname]?.(url.searchParams, res, req)) ?? {}));
}).listen(env.PORT, '127.0.0.1');
`;

/** A project with such an app, and a service that stores what is PUT at a path and gives it back. */
export async function sandboxProject(source, files, extraEnv = {}) {
  const stored = new Map();
  const service = await serve(({ method, url, body }) => {
    if (method !== 'GET') stored.set(url, JSON.parse(body || '{}'));
    return stored.get(url) ?? { url };
  });
  const port = await freePort();
  const work = project({ 'app.mjs': source, ...files });
  const base = { PORT: String(port), SERVICE_URL: service.url, ...extraEnv };
  const flags = ['-c', 'node app.mjs', '--app-url', `http://127.0.0.1:${port}`];
  const run = (words, env) =>
    work.run([...words.slice(0, 2), ...flags, ...words.slice(2)], { env: { ...base, ...env } });
  const passing = async (words, env) => {
    const result = await run([...words, '--json'], env);
    expect(
      result.code,
      (result.json?.failed_steps ?? []).map(({ error, diff }) => `${error}\n${diff}\n`) + result.stderr,
    ).toBe(0);
    return result.json;
  };
  return {
    work,
    service,
    port,
    flags,
    env: base,
    run,
    record: (words = [], env) => passing(['record', 'sandbox', ...words], env),
    replays: (words = [], env) => passing(['test', 'sandbox', ...words], env),
    replay: (words = [], env) => run(['test', 'sandbox', ...words], env),
  };
}
