import { expect, test } from 'vitest';
import { equal, status, suiteFile } from '../runner/http/cases.js';
import { project } from '../support/cli.js';
import { serve } from '../support/server.js';

// Every secret holds HUSH, which no escaping but base64 changes.
const SECRET = `HUSH+a&b/"é' HUSH`;

test('no secret reaches the terminal, the progress file or a report file', async () => {
  const app = await serve(({ url, headers, body }, res) => {
    res.setHeader('set-cookie', 'sid="HUSH-cookie"').setHeader('x-echo', url);
    const encoded = Buffer.from(SECRET).toString('base64');
    return { url, headers, body, encoded, sid: 'HUSH-cookie', token: 'HUSH-token', [SECRET]: 1 };
  });
  const hook = await serve(({ body }) => {
    const { stepPassed, requestToSend } = JSON.parse(body).request;
    return { pass: stepPassed !== false, reason: `HUSH-hook ${JSON.stringify(requestToSend)}` };
  });
  const failing = (fields) => ({
    method: 'POST',
    url: '/',
    assert: [status(418), equal('$', { a: '{{s}}' })],
    ...fields,
  });
  const folder = project(
    suiteFile({
      'shown before it is used': { url: '/', assert: [equal('token', 1)] },
      token: [
        { url: '/', extract: { t: 'token' } },
        { url: '/', headers: { Authorization: 'Bearer {{t}}' } },
      ],
      url: failing({ url: '/{{s}}', query: { q: '{{s}}', e: '{{from_env}}' } }),
      json: failing({ body: { a: '{{s}}' } }),
      xml: failing({ headers: { 'Content-Type': 'text/xml' }, body: '<a>{{s}}</a>' }),
      form: failing({ form: { a: '{{s}}' } }),
      multipart: failing({ multipart: { '{{from_env}}': { value: '{{s}}', filename: '{{s}}' } } }),
      headers: failing({ headers: { 'X-Odd': '{{s}}', 'X-Auth-Key': 'HUSH-literal', 'X-{{from_env}}': '1' } }),
      pattern: failing({ assert: [{ type: 'json_matches', key: 'url', expected: '^{{s}}' }] }),
      key: failing({ assert: [equal('$', { 'HUSH-token': 1 })] }),
      thrown: failing({
        assert: [{ type: 'custom_functions', expected: 'function (res) { throw new Error(res.body) }' }],
      }),
      unsent: { url: '/{{undefined}}', headers: { 'X-Api-Key': 'HUSH-unsent' } },
    }),
  );
  const login = (url, word) => url.replace('//', `//me:${word}@`);
  const args = ['test-suite', '--base-url', login(app.url, 'HUSH-base'), '--webhook-url', login(hook.url, 'HUSH-hook')];
  args.push('--secret', `s=${SECRET}`, '-H', 'X-Api-Key: HUSH-flag', '--verbose', '--progress-file', 'progress');
  const { code, stdout, stderr } = await folder.run(args, { env: { REPRISE_SECRET_FROM_ENV: 'HUSH-env' } });
  expect(code).toBe(1);
  expect(app.requests).toHaveLength(12);

  const [, id] = /test_run_id=(\S+)/.exec(stdout);
  const files = ['report.json', 'junit.xml', 'report.html'].map((name) => folder.read(`reprise/reports/${id}/${name}`));
  for (const text of [stdout, ...files]) expect(text).toContain('***');
  const leak = new RegExp(`.{0,50}(?:HUSH|${btoa('HUSH+a')}|${btoa('me:HUS')}).{0,30}`, 'g');
  for (const text of [stdout, stderr, folder.read('progress'), ...files]) expect(text.match(leak)).toBeNull();
});
