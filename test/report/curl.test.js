import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { runCases, status } from '../runner/http/cases.js';
import { cleanEnv } from '../support/cli.js';
import { serve } from '../support/server.js';

const AWKWARD = `it's "$HOME" \\n \`x\` !é😀;type=a`;
const post = (fields) => ({ method: 'POST', ...fields });
const failing = (cases) =>
  Object.fromEntries(Object.entries(cases).map(([name, step]) => [name, { url: '/', ...step, assert: [status(418)] }]));

/** What an app can tell apart, less the client's name and the random boundary. */
async function essence({ method, url, headers, bytes, body }) {
  const { 'user-agent': _agent, connection: _connection, 'content-length': _length, ...kept } = headers;
  if (!kept['content-type']?.startsWith('multipart/')) return { method, url, headers: kept, body };
  const fields = [...(await new Response(bytes, { headers }).formData())];
  const parts = fields.map(async ([name, part]) =>
    part.name ? [name, part.name, part.type, await part.text()] : [name, part],
  );
  return { method, url, parts: await Promise.all(parts) };
}

test('curl sends what the step sent', async () => {
  const app = await serve(({ url }, res) =>
    url === '/hop' ? res.writeHead(303, { location: '/end', 'set-cookie': 'a=1' }).end() : {},
  );
  const multipart = {
    text: AWKWARD,
    at: '@not-a-file',
    json: { value: { a: AWKWARD } },
    file: { file: '_a;b, c.csv' },
    named: { value: 'x', filename: 'n.txt', type: 'text/x-own' },
  };
  const cases = {
    query: { url: '/a[1]/{b}', query: { q: AWKWARD } },
    dots: { url: '/a/../b/.' },
    head: { method: 'HEAD' },
    delete: { method: 'DELETE', body: { a: 1 } },
    'get with a body': { body: 'hi' },
    'empty post': post(),
    json: post({ body: { text: AWKWARD } }),
    text: { method: 'PUT', body: `@file\r\n\t${AWKWARD}\u001b\n` },
    form: post({ form: { a: AWKWARD } }),
    headers: {
      headers: {
        'X-Text': AWKWARD,
        'X-Empty': '',
        'X-Twice': ['a', 'b'],
        Host: 'shop.test',
        'Accept-Encoding': 'gzip',
      },
    },
    multipart: post({ multipart }),
    redirect: post({ url: '/hop', body: 'hi' }),
    'redirect of an empty post': post({ url: '/hop' }),
    unfollowed: { url: '/hop', follow_redirects: false },
  };
  const { report, folder } = await runCases(app.url, failing(cases), {
    files: { 'reprise/tests/_a;b, c.csv': 'a,b\n' },
  });
  expect(report.failed_steps).toHaveLength(Object.keys(cases).length);
  const sent = await Promise.all(app.requests.splice(0).map(essence));
  for (const { curl } of report.failed_steps)
    await promisify(execFile)('bash', ['-c', curl], { cwd: folder.dir, env: cleanEnv() });
  // curl keeps a Content-Type given with -H after a redirect has dropped the body.
  for (const { url, headers } of app.requests) if (url === '/end') delete headers['content-type'];
  expect(await Promise.all(app.requests.map(essence))).toEqual(sent);
});

test('content that cannot stand in a command line is named, never cut', async () => {
  const app = await serve(() => ({}));
  const long = 'a'.repeat(20_000);
  const cases = { long: post({ body: long }), nul: post({ body: 'a\0b' }), part: post({ multipart: { a: long } }) };
  const { report } = await runCases(app.url, failing(cases), { args: ['--insecure'] });
  expect(report.failed_steps.map(({ curl }) => curl.split(' ').at(-1))).toEqual([
    '@FILE-WITH-THE-BODY',
    '@FILE-WITH-THE-BODY',
    "'a=<FILE-WITH-THE-VALUE'",
  ]);
  expect(report.failed_steps[0].curl).toContain(' --insecure ');
});
