import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { appSource, sandboxProject } from '../../../support/sandbox.js';
import { serve } from '../../../support/server.js';
import { get, suiteFiles } from '../../../support/suites.js';
import { recordWire, replayWire } from '../../../support/wire.js';
import { fetching, local } from './support.js';

const KEY = 'k3Jd82hFq0Zx71LmPw9a';
const OTHER = 'Tt55aB19cc02XyZq8841';
const BEARER = { authorization: `Bearer ${KEY}` };
const basic = (login) => ({ authorization: `Basic ${btoa(login)}` });

/** Each of the two calls is its headers, or its path. */
async function missesOf(recorded, replayed) {
  const client = (call) => (typeof call === 'string' ? fetching(call) : fetching('/', { headers: call }));
  const { calls } = await recordWire(local((await serve(() => ({}))).port), client(recorded));
  expect(JSON.stringify(calls)).not.toContain(KEY);
  return (await replayWire(local(1), calls, client(replayed))).misses.map(({ difference }) => difference);
}

test.each([
  ['another token', BEARER, { authorization: `bearer ${OTHER}` }],
  ['another login', basic(`${KEY}:`), basic('ada:x')],
  ['another key', { 'X-API-Key': KEY }, { 'x-api-key': 'dummy' }],
  ['another key of two words', { authorization: `${KEY} a` }, { authorization: `${OTHER} b` }],
  ['a cookie beside the recorded token', BEARER, { ...BEARER, cookie: `sid=${OTHER}` }],
  ['an AWS key without a session', { ...BEARER, 'x-amz-security-token': KEY }, BEARER],
  ['no login for a proxy', { 'proxy-authorization': `Basic ${KEY}` }, {}],
])('%s matches', async (_name, recorded, replayed) => {
  expect(await missesOf(recorded, replayed)).toEqual([]);
});

test.each([
  ['authorization: recorded "Bearer ***", now (missing)', BEARER, {}],
  ['authorization: recorded "Bearer ***", now (missing)', BEARER, { authorization: 'Bearer undefined' }],
  ['authorization: recorded "Bearer ***", now (missing)', BEARER, { authorization: 'Bearer ' }],
  ['authorization: recorded "Basic ***", now (missing)', basic(`${KEY}:`), basic('None:')],
  ['authorization: recorded "Bearer ***", now "Basic ***"', BEARER, basic(`ada:${KEY}`)],
  ['authorization: recorded "Bearer ***", now "***"', BEARER, { authorization: KEY }],
  ['x-api-key: recorded "***", now (missing)', { ...BEARER, 'X-API-Key': KEY }, BEARER],
  ['x-api-key: recorded "***", now (missing)', { 'x-api-key': KEY }, { 'x-api-key': '' }],
  ['authorization: recorded (missing), now "Bearer ***"', {}, BEARER],
  ['cookie: recorded "***", now (missing)', { cookie: `sid=${KEY}` }, {}],
  ['query.api_key: recorded "***", now "undefined"', `/?api_key=${KEY}`, '/?api_key=undefined'],
])('a miss says %s (%#)', async (difference, recorded, replayed) => {
  expect(await missesOf(recorded, replayed)).toEqual([expect.stringContaining(difference)]);
});

test('replay fails when the app drops its token or changes the scheme, and passes with another token', async () => {
  const source = appSource(
    `{ '/a': () => call('GET', '/rates', undefined, env.LOGIN ? { authorization: env.LOGIN } : {}).then(() => ({})) }`,
  );
  const shop = await sandboxProject(source, suiteFiles({ a: [get('/a', 200)] }));
  await shop.record([], { LOGIN: `Bearer ${KEY}` });
  await shop.replays([], { LOGIN: `Bearer ${OTHER}` });

  const dropped = await shop.replay();
  expect(dropped.code).toBe(1);
  expect(dropped.stdout).toContain('authorization: recorded "Bearer ***", now (missing)');
  const changed = await shop.replay([], { LOGIN: `Basic ${OTHER}` });
  expect(changed.code).toBe(1);
  expect(changed.stdout).toContain('authorization: recorded "Bearer ***", now "Basic ***"');

  const written = readdirSync(join(shop.work.dir, 'reprise'), { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => readFileSync(join(entry.parentPath, entry.name), 'latin1'));
  expect([...written, changed.stdout, changed.stderr].join('')).not.toMatch(new RegExp(`${KEY}|${OTHER}`));
});
