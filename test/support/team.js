import { project } from './cli.js';

export const ADMIN_KEY = 'test-admin-key-0123456789';

/** `reprise serve` for one test. `api(method, path, {key, body, headers})` resolves to `{status, headers, data, meta, error}`. */
export async function startServer(flags = [], { env = { REPRISE_ADMIN_KEY: ADMIN_KEY }, work = project() } = {}) {
  const { child, finished } = work.start(['serve', '--port', '0', '--json', ...flags], { env });
  const ready = await Promise.race([
    new Promise((resolve) => child.stdout.once('data', (text) => resolve(JSON.parse(text)))),
    finished.then(({ stderr }) => Promise.reject(new Error(stderr))),
  ]);
  const api = async (method, path, { key = ADMIN_KEY, body, headers } = {}) => {
    const response = await fetch(`${ready.url}/client/v1${path}`, {
      method,
      headers: { ...(key && { authorization: `Bearer ${key}` }), ...headers },
      body: typeof body === 'object' ? JSON.stringify(body) : body,
    });
    return { status: response.status, headers: response.headers, ...(await response.json()) };
  };
  const newKey = async (scope, more) =>
    (await api('POST', '/api-keys', { body: { name: scope, scope, ...more } })).data;
  return {
    ...ready,
    work,
    child,
    finished,
    api,
    newKey,
    env: { REPRISE_SERVER: ready.url, REPRISE_API_KEY: ADMIN_KEY },
  };
}

/** An app with an open branch; `at(path)` is a path under the app, on that branch. */
export async function seedApp({ api }) {
  const { app_id } = (await api('POST', '/apps', { body: { name: 'shop' } })).data;
  const { branch_id } = (await api('POST', `/apps/${app_id}/branches`, { body: { name: 'work' } })).data;
  return { app_id, branch_id, at: (path) => `/apps/${app_id}${path}?branch_id=${branch_id}` };
}
