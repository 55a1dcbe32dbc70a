import { expect, test } from 'vitest';
import { appSource, sandboxProject } from '../../../support/sandbox.js';
import { serve } from '../../../support/server.js';
import { get, suiteFiles } from '../../../support/suites.js';
import { recordWire, replayWire } from '../../../support/wire.js';
import { local } from './support.js';

/** More than the sockets between the two can hold. */
const LARGE = 'a'.repeat(12 * 2 ** 20);

test('an app that looks only at the status of a large answer is recorded and replayed', async () => {
  const files = await serve((_request, res) => res.end(LARGE));
  const source = appSource(`{
    '/left': async () => ({ status: (state.kept = await fetch(env.FILES_URL + '/left')).status }),
    '/cancelled': async () => {
      const { status, body } = await fetch(env.FILES_URL + '/cancelled');
      await body.cancel();
      return { status };
    },
  }`);
  const suites = suiteFiles({ a: [get('/left'), get('/cancelled')] });
  const shop = await sandboxProject(source, suites, { FILES_URL: files.url });
  await shop.record();
  const { per_suite } = await shop.replays();
  expect(per_suite[0].steps.map(({ total_calls }) => total_calls)).toEqual([1, 1]);
  expect(files.requests).toHaveLength(2);
});

test('an endless answer that the app leaves is recorded as far as it came', async () => {
  const { port } = await serve((_request, res) => {
    const ticks = setInterval(() => res.write('data: tick\n\n'), 10);
    res.on('close', () => clearInterval(ticks)).writeHead(202);
    return res;
  });
  const client = async (at) => {
    const { status, body } = await fetch(`http://127.0.0.1:${at.port}/events`);
    await body.cancel().catch(() => {});
    return status;
  };
  const { calls } = await recordWire(local(port), client);
  expect(calls).toMatchObject([
    { response: { status: 202, body: expect.stringMatching(/^data: tick/), gave_up: 'closed' } },
  ]);
  expect(await replayWire(local(1), calls, client)).toMatchObject({ result: 202, misses: [] });
});
