import { expect, test } from 'vitest';
import { appSource, sandboxProject } from '../../../support/sandbox.js';
import { serve } from '../../../support/server.js';
import { get, suiteFiles } from '../../../support/suites.js';

const colourIs = (url, expected) => get(url, 200, { assert: [{ type: 'json_equal', key: '$.colour', expected }] });

test('open streams stay open, and an event comes after the write that caused it', async () => {
  const watchers = new Set();
  const flags = await serve(({ method, url, body }, res) => {
    if (method === 'PUT') {
      for (const watcher of watchers) watcher.write(`data: ${body}\n\n`);
      return {};
    }
    if (url === '/events') {
      watchers.add(res.writeHead(200, { 'content-type': 'text/event-stream' }));
      res.write('data: red\n\n');
    }
    return res;
  });
  const source = appSource(
    `{
      '/colour': () => ({ colour: state.colour }),
      '/paint': async (query) => {
        const changed = new Promise((resolve) => (state.onEvent = resolve));
        await fetch(env.FLAGS_URL + '/colour', { method: 'PUT', body: query.get('to') });
        return { colour: await changed };
      },
    }`,
    `const crash = () => process.exit(1);
    fetch(env.FLAGS_URL + '/long-poll').then(crash, crash);
    await new Promise(async (resolve) => {
      state.onEvent = resolve;
      for await (const bytes of (await fetch(env.FLAGS_URL + '/events')).body)
        state.onEvent((state.colour = Buffer.from(bytes).toString().trim().split(' ').at(-1)));
      crash();
    })`,
  );
  const suites = suiteFiles({
    a: [
      colourIs('/colour', 'red'),
      colourIs('/paint?to=blue', 'blue'),
      colourIs('/colour', 'blue'),
      colourIs('/paint?to=red', 'red'),
    ],
    b: [colourIs('/colour', 'red'), colourIs('/paint?to=pink', 'pink'), colourIs('/paint?to=red', 'red')],
  });
  const { record, replays } = await sandboxProject(source, suites, { FLAGS_URL: flags.url });
  await record();
  const requests = flags.requests.length;
  await replays();
  expect(flags.requests).toHaveLength(requests);
});
