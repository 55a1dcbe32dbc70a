import { expect, test } from 'vitest';
import { appSource, sandboxProject } from '../../support/sandbox.js';
import { get, suiteFiles } from '../../support/suites.js';

const READY = ['--ready-path', '/ready'];

/** The app refuses as many probes as the next number in the file `refusals` says, and seeds two rows meanwhile. */
const app = (onProbe) =>
  appSource(
    `{
      '/ready': async (query, res) => {
        const isWarm = state.probes++ >= state.refusals && state.isSeeded;
        const isWell = await (${onProbe})(isWarm);
        res.statusCode = isWarm && isWell !== false ? 200 : 503;
      },
      '/order': async () => {
        if (env.BUG !== 'no count') await call('POST', '/count', {});
        if (env.BUG === 'count twice') await call('POST', '/count', {});
      },
    }`,
    `const fs = await import('node:fs');
    const [refusals, ...later] = fs.readFileSync('refusals', 'utf8').split(' ');
    fs.writeFileSync('refusals', later.join(' '));
    Object.assign(state, { probes: 0, refusals: Number(refusals), isSeeded: refusals === '0' });
    const seed = async () => {
      for (const n of env.BUG === 'no seed' ? [1] : [1, 2]) await call('PUT', '/seed/' + n, { n });
      state.isSeeded = true;
    };
    await (state.isSeeded ? seed() : void seed())`,
  );

const HANDLERS = {
  'counts, as every request does': `() => call('POST', '/count', {})`,
  'writes a new value and reads it back': `async () => {
    const id = uuid();
    await call('PUT', '/health', { id, probe: state.probes, at: new Date().toUTCString() });
    return (await call('GET', '/health')).id === id;
  }`,
  'does not wait for its write': `() => void call('POST', '/log', { id: uuid() })`,
  'writes only until it is ready': `(isWarm) => isWarm || call('POST', '/waiting', { at: Date.now() })`,
};

const project = (handler) => sandboxProject(app(HANDLERS[handler]), suiteFiles({ a: [get('/order')] }));

test.each([
  // The probes that are refused in the first gate, and in the second.
  ['counts, as every request does', '3 3'],
  ['counts, as every request does', '0 0'],
  ['writes a new value and reads it back', '2 5'],
  ['writes a new value and reads it back', '5 1'],
  ['does not wait for its write', '4 2'],
  ['writes only until it is ready', '3 0'],
])('a ready path that %s may be asked any number of times (%s)', async (handler, refusals) => {
  const { work, record, replays } = await project(handler);
  work.write('refusals', `${refusals} 0 12`);
  await record(READY);
  for (const _fewerThenMore of [1, 2]) await replays([...READY, '--ready-timeout', '30']);
});

test('the writes of the start, and the same write in a step, are still counted', async () => {
  const { work, record, replay } = await project('counts, as every request does');
  work.write('refusals', '4 2 6 6 6');
  await record(READY);
  const bugs = {
    'no seed': /not made.*\/seed\/2/s,
    'no count': /not made.*\/count/s,
    'count twice': /no mock.*\/count/s,
  };
  for (const [BUG, told] of Object.entries(bugs))
    expect(await replay(READY, { BUG }), BUG).toMatchObject({ code: 1, stdout: expect.stringMatching(told) });
});
