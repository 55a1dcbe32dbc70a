import { expect, test } from 'vitest';
import { liveProject } from '../../support/runs.js';
import { get, suiteFiles } from '../../support/suites.js';

/** Sends the text a byte at a time, and leaves the response open unless the path says otherwise. */
const feed = (type, text) => async (request, res) => {
  res.writeHead(request.url === '/401' ? 401 : 200, { 'content-type': type });
  for (const byte of Buffer.from(text)) await new Promise((resolve) => res.write(Buffer.from([byte]), resolve));
  if (request.url !== '/open') res.end();
};
const reading = (url, count, expected, more) => ({
  url,
  events: { count },
  assert: expected ? [{ type: 'json_strict_equal', expected }] : [],
  ...more,
});
const errors = ({ json }) => (json.failed_steps ?? []).map(({ error }) => error);

test('events of an open SSE feed are a list', async () => {
  const text = ': hello\r\n\r\nid: 1\r\nevent: price\r\ndata: {"é":\r\ndata: 9}\r\n\r\ndata: plain\n\ndata: more\n\n';
  const events = [
    { event: 'price', id: '1', data: { é: 9 } },
    { event: 'message', data: 'plain' },
  ];
  const steps = [reading('/open', 2, events), reading('/open', 4, null, { timeout: 2 }), reading('/ends', 4)];
  const { run } = await liveProject(suiteFiles({ a: steps }), feed('text/event-stream; charset=utf-8', text));
  expect(errors(await run())).toEqual([
    'timed out: only 3 of 4 events within 2 s',
    'the feed ended after only 3 of 4 events',
  ]);
});

test('so are lines of JSON; other text and a refusal fail', async () => {
  const steps = [reading('/open', 2, [{ n: 1 }, [2]]), reading('/ends', 3, [{ n: 1 }, [2], 3]), reading('/401', 1)];
  const lines = await liveProject(suiteFiles({ a: steps }), feed('application/x-ndjson', '{"n":1}\r\n\n[2]\n3'));
  expect(errors(await lines.run())).toEqual(['the app answered 401, and not with a feed']);
  const page = await liveProject(suiteFiles({ a: [reading('/open', 1)] }), feed('text/html', '<html>\n'));
  expect(errors(await page.run())).toEqual([expect.stringContaining('event 1 is not a line of JSON')]);
});

const PNG = Buffer.from('89504e4700fffe7b7b787d7d0d0a', 'hex');
const put = (fields) => get('/', 200, { method: 'PUT', ...fields });

test('body_file is sent as it is', async () => {
  const steps = [
    put({ body_file: '_files/dot.png' }),
    put({ url: '/404', body_file: '_files/{{name}}', headers: { 'Content-Type': 'x/own' } }),
  ];
  const { run, app } = await liveProject({ ...suiteFiles({ a: steps }), 'reprise/tests/_files/dot.png': PNG });
  const { json } = await run('--var', 'name=dot.png');
  expect(app.requests.map(({ bytes, headers }) => [bytes, headers['content-type']])).toEqual([
    [PNG, 'image/png'],
    [PNG, 'x/own'],
  ]);
  expect(json.failed_steps[0].curl).toContain('--data-binary @reprise/tests/_files/dot.png');
});

test.each([
  [{ body_file: 'missing.png' }, 'it does not exist'],
  [{ body_file: '../../../secret' }, 'outside the working directory'],
  [{ body: { file: '_files/dot.png' } }, 'write body_file'],
  [{ body: { file: 'other.png' }, headers: { 'Content-Type': 'image/png' } }, 'write body_file'],
])('%j is not sent', async (fields, message) => {
  const { run, app } = await liveProject({ ...suiteFiles({ a: [put(fields)] }), 'reprise/tests/_files/dot.png': PNG });
  expect([errors(await run()), app.requests]).toEqual([[expect.stringContaining(message)], []]);
});

test('cookie: reads what the answer, or a redirect to it, has set', async () => {
  const steps = [
    get('/login', 200, { extract: { sid: 'cookie:sid' } }),
    get('/use/{{sid}}', 200, { extract: { again: 'cookie:sid' } }),
    get('/logout', 200, { extract: { gone: 'cookie:sid' } }),
  ];
  const { run, urls } = await liveProject(suiteFiles({ a: steps }), ({ url }, res) => {
    if (url === '/logout') res.setHeader('set-cookie', 'sid=x; Max-Age=0');
    if (url !== '/login') return {};
    return res.writeHead(302, { location: '/home', 'set-cookie': ['sid2=no', 'sid=a=b; Path=/'] }).end();
  });
  expect(errors(await run())).toEqual(Array(2).fill('the response sets no cookie sid'));
  expect(urls()).toContain('/use/a%3Db');
});
