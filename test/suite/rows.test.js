import { expect, test } from 'vitest';
import { liveProject } from '../support/runs.js';
import { get, suiteFiles, verdicts } from '../support/suites.js';

const echo = { method: 'POST', url: '/', body: { name: '{{name}}', zip: '{{zip}}' }, response: { status: 200 } };
const withFile = (content, file = 'rows.csv') => ({
  ...suiteFiles({ a: { rows: `_data/${file}`, steps: [echo] } }),
  [`reprise/tests/_data/${file}`]: content,
});
const bodies = (app) => app.requests.map(({ body }) => JSON.parse(body));

test('each row is a run with its own verdict, and wins over other values', async () => {
  const rows = [{ path: 200 }, { path: 404 }, { path: '20{{digit}}' }];
  const suite = { rows, variables: { path: 500, url: '/{{path}}' }, steps: [get('{{url}}')] };
  const { run, urls } = await liveProject(suiteFiles({ a: suite, b: [get('/200/b')] }));
  const { code, json } = await run('--var', 'path=503', '--var', 'digit=0');
  expect([code, urls()]).toEqual([1, ['/200', '/404', '/200', '/200/b']]);
  expect(verdicts(json)).toEqual({ 'a [row 1]': 'passed', 'a [row 2]': 'failed', 'a [row 3]': 'passed', b: 'passed' });
  expect(json.failed_steps[0].suite_id).toBe('reprise/tests/a.json@2');

  expect((await run('--suite', 'a', '--var', 'digit=0')).json.total_suites).toBe(3);
  expect(verdicts((await run('--suite', 'a [row 1]')).json)).toEqual({ 'a [row 1]': 'passed' });
});

const ADA = [
  { name: 'Ada, "the first"; é', zip: '01234' },
  { name: '{{$uuid}}\nfunction f() {}', zip: '' },
];
const cells = (separator) => `"Ada, ""the first""; é"${separator}01234\r\n"{{$uuid}}\nfunction f() {}"${separator}`;

test.each([
  ['commas', `name,zip\r\n${cells(',')}`],
  ['a byte-order mark, semicolons and empty rows', `\ufeff;\r\nname;zip\r\n;\r\n${cells(';')}\r\n\r\n;\r\n`],
  ['tabs, in UTF-16', Buffer.from(`\ufeffname\tzip\r\n${cells('\t')}\r\n`, 'utf16le')],
  ["Excel's first line", `sep=;\r\n"name";"zip"\r\n${cells(';')}`],
  ['empty columns', `name,zip,,\n${cells(',')},,`],
  ['a space after each comma', `name, zip\n${cells(', ')}`],
])('a CSV file with %s gives text', async (_name, content) => {
  const { run, app } = await liveProject(withFile(content));
  expect((await run()).code).toBe(0);
  expect(bodies(app)).toEqual(ADA);
});

test('a JSON file keeps its types, and its text stays text', async () => {
  const { run, app } = await liveProject(withFile([{ name: ['<<x>>'], zip: 7 }], 'rows.json'));
  expect((await run()).code).toBe(0);
  expect(bodies(app)).toEqual([{ name: ['<<x>>'], zip: 7 }]);
});

test.each([
  ['name,zip\n', 'rows.csv', null, 'no rows'],
  ['name,zip\nAda,1\n\n"two\nlines",2\nhunter2\n', 'rows.csv', 6, 'this row has 1 cell'],
  ['name,zip\nAda,1,hunter2\n', 'rows.csv', 2, 'cell 3 has no name'],
  ['name,zip\nAda,1\n"hunter2,2\n', 'rows.csv', 3, 'closing quote'],
  ['name,name\na,b\n', 'rows.csv', 1, 'stands twice'],
  ['first name,zip\na,b\n', 'rows.csv', 1, 'cannot be used'],
  ['[{"name": "a"},\n7]', 'rows.json', 2, 'row 2 must be a mapping'],
  ['{"name": "a"}', 'rows.json', 1, 'one list of rows'],
])('%j is refused at its line, before any request', async (content, file, line, message) => {
  const { run, app } = await liveProject(withFile(content, file));
  const { code, json, stdout } = await run();
  expect([code, app.requests]).toEqual([1, []]);
  expect(json.violations).toMatchObject([
    { file: `reprise/tests/_data/${file}`, line, message: expect.stringContaining(message) },
  ]);
  expect(stdout).not.toContain('hunter2');
});

test.each([
  [[], 'cannot be an empty list'],
  ['missing.csv', 'it does not exist'],
  ['../../../outside.csv', 'outside the working directory'],
])('rows: %j is refused', async (rows, message) => {
  const { run } = await liveProject(suiteFiles({ a: { rows, steps: [echo] } }));
  expect((await run()).json.violations[0].message).toContain(message);
});

test('validation checks each row, and fills in one sample', async () => {
  const suite = (rows) => suiteFiles({ a: { rows, steps: [get('/{{status}}', '{{status}}')] } });
  const broken = await liveProject(suite([{ status: 200 }, { state: 404 }]));
  const refusal = await broken.work.run(['validate', '--json']);
  expect(refusal.json.violations.map(({ rule }) => rule)).toContain('undefined-variable');

  const { work, app } = await liveProject(suite([{ status: 200 }, { status: 404 }]));
  expect((await work.run(['validate', '--base-url', app.url, '--fill-responses'])).code).toBe(0);
  expect(app.requests).toHaveLength(4);
  expect(JSON.parse(work.read('reprise/tests/a.json')).steps[0].response.status).toBe(200);
  expect((await work.run(['validate', '--base-url', app.url])).code).toBe(0);
});

test.each([
  [[{ state: 200 }, { state: 404 }], 1],
  [[{ path: 200 }, { pth: 404 }], 1],
  [[{ path: 200, Other: 1 }], 1],
  [[{ path: 200, note: 'for people' }], 0],
])('rows %j give %i warnings of a name that nothing reads', async (rows, warnings) => {
  const suite = { rows, variables: { path: 200, other: 0 }, steps: [get('/{{path}}/{{other}}')] };
  const { run } = await liveProject(suiteFiles({ a: suite }));
  expect((await run()).json.tolerated.warnings).toBe(warnings);
});

test('what prove suggests for a step holds in every row', async () => {
  const suite = (assert) => ({
    rows: [{ id: 1 }, { id: 2 }],
    steps: [{ url: '/{{id}}', assert, response: { status: 200 } }],
  });
  const { work, app, run } = await liveProject(suiteFiles({ a: suite([]) }), ({ url }) => ({
    name: `user ${url}`,
    kind: 'user',
  }));
  const { missed } = (await work.run(['prove', '--base-url', app.url, '--json'])).json;
  expect(missed.map(({ path }) => path)).toContain('$.kind');
  work.write('reprise/tests/a.json', suite(missed.map(({ suggestion }) => suggestion)));
  expect((await run()).code).toBe(0);
});
