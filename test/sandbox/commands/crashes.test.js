import { expect, test } from 'vitest';
import { appSource, sandboxProject } from '../../support/sandbox.js';
import { get, suiteFiles, verdicts } from '../../support/suites.js';

const crashing = appSource(`{
  '/risky': () => {
    if (env.BUG) throw new Error('the roof fell in');
  },
}`);

test.each([
  ['exits a little later', 'node app.mjs; sleep 0.5; exit 7', /The app (exited with code 7|stopped listening)/],
  ['stays', 'node app.mjs; sleep 600', /The app stopped listening/],
])('an app that crashes under a wrapper which %s is reported and restarted', async (_name, command, told) => {
  const { run, record } = await sandboxProject(crashing, suiteFiles({ a: [get('/risky')], b: [get('/safe')] }));
  await record();
  for (const verb of ['test', 'record']) {
    const { json } = await run([verb, 'sandbox', '-c', command, '--json'], { BUG: '1' });
    expect(verdicts(json), verb).toEqual({ a: 'failed', b: 'passed' });
    expect(JSON.stringify(json.failed_steps), verb).toMatch(told);
    expect(JSON.stringify(json.failed_steps), verb).toContain('the roof fell in');
  }
});

test('an app that is not ready for its first request gets the remedy, and one that is broken does not', async () => {
  const source = appSource(`{ '/orders': (query, res) => void (res.statusCode = Number(env.STATUS ?? 200)) }`);
  const { run, record } = await sandboxProject(source, suiteFiles({ a: [get('/orders')] }));
  await record();
  for (const verb of ['test', 'record']) {
    expect((await run([verb, 'sandbox'], { STATUS: '503' })).stdout, verb).toContain('--ready-path');
    expect(await run([verb, 'sandbox'], { STATUS: '500' }), verb).toMatchObject({
      code: 1,
      stdout: expect.not.stringContaining('--ready-path'),
    });
  }
});
