import { expect, test } from 'vitest';
import { appSource, sandboxProject } from '../../support/sandbox.js';
import { get, suiteFiles } from '../../support/suites.js';

test('a generator that cuts a value out of a response runs again; one that uses chance or the clock does not', async () => {
  const source = appSource(`{
    '/invite': () => ({ link: 'https://shop.test/join/' + (state.code = uuid()) }),
    '/join': async (query, res) => {
      res.statusCode = query.get('code') === state.code ? 200 : 403;
      await call('PUT', '/members', { name: query.get('name') });
    },
  }`);
  const variables = {
    chance: '() => Math.random()',
    now: '() => Date.now()',
    date: '() => new Date().getTime()',
  };
  const steps = [
    get('/invite', 200, { extract: { link: '$.link', code: `() => '{{link}}'.split('/').pop()` } }),
    get('/join?code={{code}}&name={{chance}}-{{now}}-{{date}}'),
  ];
  const { work, record, replays } = await sandboxProject(source, suiteFiles({ a: { variables, steps } }));
  await record();
  await replays();
  // A name that was made anew in the second gate would be noise.
  expect(work.everything('reprise')).not.toContain('body.name');
});
