import { expect, test } from 'vitest';
import { expectRefusals, underTests, withEcho } from './support.js';

const asserting = (assertion) => `- url: /x\n  assert:\n    - ${assertion}\n`;

test('broken YAML is refused with the line and the cause', async () => {
  await expectRefusals({
    'tabs.yaml': ['steps:\n\t- url: /x\n', 2, 'tabs'],
    'placeholder.yaml': ['- name: a\n  url: {{base}}/x\n', 2, 'must be quoted'],
    'whole-placeholder.yaml': ['- url: /x\n  body:\n    id: {{id}}\n', 3, 'must be quoted'],
    'flow-placeholder.yaml': ['- url: /x\n  headers: {A: Bearer {{token}}}\n', 2, 'quote a value'],
    'flow-path.yaml': [asserting('{key: $.a[0], expected: 1}'), 3, 'quote a value'],
    'star.yaml': ['- url: /x\n  headers:\n    Accept: */*\n', 3, 'starts with *'],
    'backslash.yaml': [asserting('{type: json_matches, expected: "\\d+"}'), 3, 'single quotes'],
    'twice.yaml': ['- url: /x\n  assert: []\n  assert: []\n', 3, 'duplicated'],
    'unclosed.yaml': ['- url: "/x\n', 1, 'not valid YAML'],
    'no-break-value.yaml': ['name:\u00a0a\nsteps: []\n', 1, 'no-break'],
    'fence.yaml': ['\n```yaml\n- url: /x\n```\n', 2, 'Markdown'],
    'flow-comma.yaml': ['- url: /x\n  body: {name: Doe, John}\n', 2, 'a comma ends a value'],
    'flow-colon.yaml': ['- url: /x\n  query: {qty:2}\n', 2, 'a colon needs a space'],
    'no-break.yaml': ['- url: /x\n\u00a0\u00a0name: a\n', 2, 'no-break'],
  });
});

test('a .json file must be JSON', async () => {
  await expectRefusals({
    'comma.json': ['[{"url": "/x",\n"body": [1 2]}]', 2, 'not valid JSON'],
    'quotes.json': ['[\n\n{"url": "/x", "name": \'a\', "description": "long enough"}]', 3, 'not valid JSON'],
    'python.json': ['[{"url": "/x",\n"idempotent": True\n}]', 2, 'not valid JSON'],
    'cut.json': ['[{"url": "/x"},\n{"url":\n', 2, 'not valid JSON'],
    'twice.json': ['[{"url": "/x",\n"url": "/y"}]', 2, 'duplicated'],
    'two.json': ['[{"url": "/x"}]\n[{"url": "/y"}]', 2, 'not valid JSON'],
  });
});

test('a wrong shape is refused with what to write', async () => {
  await expectRefusals({
    'scalar.yaml': ['hello\n', 1, 'the document cannot be "hello"'],
    'no-steps.yaml': ['name: a\n', 1, '"steps" is missing'],
    'empty-steps.yaml': ['name: a\nsteps: []\n', 2, 'at least one step'],
    'empty-step.yaml': ['- url: /x\n-\n', 2, 'cannot be null'],
    'no-url.yaml': ['- url: /x\n- name: a\n', 2, '"url" is missing'],
    'assert-mapping.yaml': ['- url: /x\n  assert: {type: status_code, expected: 1}\n', 2, 'A list of assertions'],
    'status.yaml': ['- url: /x\n  response: {status: ok}\n', 2, 'A status code'],
    'statuses.yaml': ['- url: /x\n  response: {status: 200, status_code: 201}\n', 2, 'differ'],
    'timeout.yaml': ['- url: /x\n  timeout: 0\n', 2, 'more than 0'],
    'not.yaml': [asserting('{type: json_exists, key: a, not: yes}'), 3, '"not" cannot be "yes"'],
    'type.yaml': [asserting('{type: statuscode, expected: 200}'), 3, 'Did you mean "status_code"?'],
    'no-expected.yaml': [asserting('{key: a}'), 3, 'needs "expected"'],
    'no-key.yaml': [asserting('{type: json_exists}'), 3, 'needs "key"'],
    'two-keys.yaml': [asserting('{type: json_exists, key: a, path: b}'), 3, '"key" and "path" differ'],
    'two-values.yaml': [asserting('{key: a, expected: 1, expected_string: "2"}'), 3, 'differ'],
    'two-bodies.yaml': ['- url: /x\n  body: a\n  form: {a: b}\n', 3, 'only one of'],
    'variable.yaml': ['variables:\n  a b: 1\nsteps: [{url: /x}]\n', 2, 'cannot be used'],
    'kind.yaml': ['kind: Http\nspec: {steps: [{url: /x}]}\n', 1, 'TestSuite'],
    'newer.yaml': ['name: a\nformat_version: 2\nscenario: {}\n', 2, 'Upgrade Reprise'],
    'version.yaml': ['format_version: one\nsteps: [{url: /x}]\n', 1, 'version of the suite format'],
  });
});

test('a key whose loss would drop a check is an error', async () => {
  await expectRefusals({
    'near.yaml': ['- url: /x\n  asserts: []\n', 2, 'Did you mean "assert"?'],
    'case.yaml': ['- URL: /x\n', 1, 'Did you mean "url"?'],
    'top.yaml': ['step:\n  - url: /x\n', 1, 'Did you mean "steps"?'],
    'synonym.yaml': ['- url: /x\n  validate: []\n', 2, 'Did you mean "assert"?'],
    'value.yaml': [asserting('{type: json_exists, key: a, value: 5}'), 3, 'Did you mean "expected"?'],
    'outdented.yaml': ['steps:\n  - url: /x\nassert:\n  - {key: a, expected: 1}\n', 3, 'belongs in a step'],
    'indented.yaml': ['- url: /x\n  response:\n    status: 200\n    assert: []\n', 4, 'belongs in a step'],
    'not.yaml': [`${asserting('{type: json_exists, key: a}')}  not: true\n`, 4, 'belongs in an item of "assert"'],
    'in-body.yaml': ['- url: /x\n  body:\n    assert:\n      - {key: a, expected: 1}\n', 3, 'part of the body'],
    'in-sample.yaml': ['- url: /x\n  resp:\n    body:\n      assert: [{expected: 1}]\n', 4, 'part of the body'],
    'beside-spec.yaml': ['kind: TestSuite\nspec: {steps: [{url: /x}]}\nsteps: [{url: /y}]\n', 3, 'would be ignored'],
    'status.yaml': ['- url: /x\n  response:\n  status: 201\n', 3, 'Check a status with'],
    'expected-status.yaml': ['- url: /x\n  expected_status: 201\n', 2, 'Check a status with'],
    'comma-word.yaml': [asserting('{type: body_contains, expected: Bad, url}'), 3, 'a comma ends a value'],
    'comma.yaml': [asserting('{type: body_contains, expected: Hello, world}'), 3, 'a comma ends a value'],
  });
});

test('any other unknown key, and a file with no suite, is a warning', async () => {
  const { test: run } = await withEcho(
    underTests({
      'a.yaml': 'format_version: 1\nowner: me\nsteps:\n  - url: /x\n    ticket: 7\n',
      'b.yaml': '# later\n',
    }),
  );
  const { code, stderr } = await run();
  expect(code).toBe(0);
  expect(stderr).toContain('a.yaml:2: unknown key "owner" is ignored');
  expect(stderr).toContain('a.yaml:5: unknown key "ticket" is ignored');
  expect(stderr).toContain('b.yaml: the file holds no suite');
});

test('an empty key does not hide the path beside it', async () => {
  const { test: run } = await withEcho(underTests({ 'a.yaml': asserting('{key: "", path: url, expected: /x}') }));
  expect((await run()).code).toBe(0);
});

test('every problem is listed, with its step and the offending text', async () => {
  const suite = 'steps:\n  - url: /x\n    asserts: []\n  - name: second\n    url: /y\n    timeout: soon\n';
  const { test: runJson, run, app } = await withEcho(underTests({ 'a.yaml': suite }));
  expect((await runJson()).json.violations).toMatchObject([
    { rule: 'structure', line: 3, step_index: 0, source: 'asserts: []' },
    { rule: 'structure', line: 6, step_index: 1, step_name: 'second', source: 'timeout: soon' },
  ]);
  const { stdout } = await run(['test-suite', '--base-url', app.url]);
  expect(stdout).toMatch(/a\.yaml:3.*asserts: \[\].*a\.yaml:6.*timeout: soon.*nothing was run/s);
});
