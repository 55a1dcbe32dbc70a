import fc from 'fast-check';
import { expect, test } from 'vitest';
import { expectRefusals, getSuite, underTests, withEcho } from './support.js';

test('a suite, a bare list and an envelope run alike in YAML and in JSON', async () => {
  const steps = (url) => [{ url, assert: [{ key: '$.url', expected: url }] }];
  const { test: run, urls } = await withEcho(
    underTests({
      'a.json': { name: 'json suite', steps: steps('/1') },
      'b.json': steps('/2'),
      'c.json': { kind: 'TestSuite', name: 'json envelope', spec: { steps: steps('/3') } },
      'd.yaml': [
        'name: yaml suite\nsteps:\n  - url: /4\n',
        getSuite('/5'),
        'kind: TestSuite\nspec:\n  metadata: {name: yaml envelope}\n  variables: {n: 6}\n  steps:\n    - url: /<<n>>\n',
      ].join('---\n'),
      'users/test.yml': getSuite('/7'),
    }),
  );
  const { code, json, stderr } = await run();
  expect(code).toBe(0);
  expect(stderr).not.toContain('warning');
  expect(urls()).toEqual(['/1', '/2', '/3', '/4', '/5', '/6', '/7']);
  const names = json.per_suite.map((suite) => suite.suite_name);
  expect(names).toEqual(['json suite', 'b', 'json envelope', 'yaml suite', 'd-2', 'yaml envelope', 'users']);
});

const YAML = `steps:
  - method: POST
    url: /x
    body: |
      Zürich 😀
      two
    response: {status: 201}
`;
const JSON_TEXT = `{
  "steps": [{
    "method": "POST",
    "url": "/x",
    "body": "Zürich 😀\\ntwo\\n",
    "response": {"status": 201}
  }]
}
`;
const utf16 = (text) => Buffer.from(text, 'utf16le');
const SAVED_AS = {
  clean: (text) => text,
  bom: (text) => `\ufeff${text}`,
  crlf: (text) => text.replaceAll('\n', '\r\n'),
  cr: (text) => text.replaceAll('\n', '\r'),
  utf16le: (text) => utf16(`\ufeff${text}`),
  utf16be: (text) => utf16(`\ufeff${text}`).swap16(),
  utf16unmarked: utf16,
  lowercase: (text) => text.replace('POST', 'post'),
  quoted: (text) => text.replace('201', '"201"'),
};

test('however a file was saved, it sends the same request and makes the same check', async () => {
  const files = {
    'empty-documents.yaml': `---\n# nothing\n---\n${YAML}---\n`,
    'joined.yaml': `\ufeff# first\n\ufeff---\n\ufeff${YAML}`,
    'resp.yaml': YAML.replace('response: {status', 'resp: {status_code'),
    'comments.json': `// one\n${JSON_TEXT.replace('"url"', '/* "a": 1, */ "url"').replace('201}', '201,}, // "')}`,
    'tabs.json': `\t${JSON_TEXT.replaceAll('  ', '\t')}`,
    'colons.json': JSON_TEXT.replaceAll('":', '"\n:'),
    'minified.json': JSON.stringify(JSON.parse(JSON_TEXT)),
  };
  for (const [name, save] of Object.entries(SAVED_AS)) {
    Object.assign(files, { [`${name}.yaml`]: save(YAML), [`${name}.json`]: save(JSON_TEXT) });
  }
  const { test: run, app } = await withEcho(underTests(files));
  const { json } = await run();
  const each = (value) => Object.keys(files).map(() => value);
  expect(json.violations).toBeUndefined();
  expect(app.requests).toMatchObject(each({ method: 'POST', url: '/x', body: 'Zürich 😀\ntwo\n' }));
  expect(json.failed_steps).toMatchObject(each({ expected_status: 201, actual_status: 200 }));
});

test('a file in no readable encoding is refused at its line', async () => {
  await expectRefusals({
    'latin1.yaml': [Buffer.from('- url: /x\n  body: Zürich\n', 'latin1'), 2, 'legacy code page'],
    'utf32.yaml': [Buffer.from([0xff, 0xfe, 0, 0, 0x2d, 0, 0, 0]), 1, 'not UTF-8 or UTF-16'],
    'cut.yaml': [utf16('\ufeff- url: /xy').subarray(0, -1), 1, 'cut short'],
  });
});

test('YAML scalars are text unless JSON would read them otherwise', async () => {
  const written = '[01234, +1555, 0x1F, 1_000, .5, no, on, 2024-02-01, 12:30, 1.10, 9007199254740993, 1e3, ~, True]';
  const { test: run, app } = await withEcho(underTests({ 'a.yaml': `- {method: POST, url: /, body: ${written}}` }));
  await run();
  expect(app.requests[0].body).toBe(
    '["01234","+1555","0x1F","1_000",".5","no","on","2024-02-01","12:30",1.10,9007199254740993,1e3,null,true]',
  );
});

test('a null that was meant is sent', async () => {
  const suite = '- {method: POST, url: /, body: {all: [x, a, b, c, y], a: , "b": null, c : ~}}';
  const { test: run, app } = await withEcho(underTests({ 'a.yaml': suite }));
  await run();
  expect(app.requests[0].body).toBe('{"all":["x","a","b","c","y"],"a":null,"b":null,"c":null}');
});

test('anchors and merge keys share parts of steps', async () => {
  const suite = '- &base {method: PUT, url: /a, headers: {X-A: b}}\n- <<: *base\n  url: /b\n';
  const { test: run, app } = await withEcho(underTests({ 'a.yaml': suite }));
  await run();
  expect(app.requests[1]).toMatchObject({ method: 'PUT', url: '/b', headers: { 'x-a': 'b' } });
});

test('any JSON in a .json file means what JSON.parse says', async () => {
  const awkward = fc.constantFrom('\u2028', '\u0085', '\x7f', '\ufeff', '\ufffe', '//', '/*', ',]', ' #', '": ', '\t');
  const text = fc.array(fc.oneof(awkward, fc.string({ unit: 'binary', maxLength: 3 }))).map((parts) => parts.join(''));
  const value = fc.oneof(fc.jsonValue({ maxDepth: 3 }), fc.dictionary(text, text, { noNullPrototype: true }));
  const bodies = fc
    .sample(value, { seed: 7, numRuns: 150 })
    .map((item) => JSON.stringify([item, { ['__proto__']: 1 }]))
    .filter((body) => !/\{\{|<</.test(body));
  const steps = bodies.map((body) => `{"method":"POST","url":"/","body":${body}}`);
  const { test: run, app } = await withEcho(underTests({ 'a.json': `[${steps.join(',\n')}]` }));
  expect((await run()).json.violations).toBeUndefined();
  expect(app.requests.map(({ body }) => body)).toEqual(bodies);
});

test('a failure points to its own line, in whichever document and spelling', async () => {
  const { run, app } = await withEcho(
    underTests({
      'a.yaml': '# top\n---\n---\n- url: /a\n...\n---\n- url: /b\n  resp:\n    body: x\n    status_code: 201\n',
      'b.json': '// top\n[\n\t{"url": "/c", "assert": [\n\t\t{"key": "url",\n\t\t"expected": "/d"}]}]',
    }),
  );
  const { stdout } = await run(['test-suite', '--base-url', app.url]);
  expect(stdout).toContain('reprise/tests/a.yaml:10');
  expect(stdout).toContain('reprise/tests/b.json:5');
});
