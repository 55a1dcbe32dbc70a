import { expect, test } from 'vitest';
import { answered, runAll } from '../support/judged.js';

// What an assertion gives as written, and with `not: true`.
const HOLDS = ['passed', 'failed'];
const FAILS = ['failed', 'passed'];
const NO_ANSWER = ['failed', 'failed'];
const BROKEN = ['buggy', 'buggy'];

const BODY = `{"id":7,"text":"7","big":9007199254740993,"price":1.10,"zero":0,"no":false,"empty":"","nothing":null,
"word":"null","name":"Ada 😀","quoted":"\\"a\\"","line":"[info] up","tags":["a","b",null],"none":[],
"user":{"pin":"1234","note":"x\\"y","roles":["admin","dev"]},"items":[{"n":1,"ok":true},{"n":2,"ok":null}]}`;
const VARIABLES = "{seven: 7, pin: '1234', note: 'x\"y', blank: '', level: info, dot: 'A.a', tag: v1}";

/** A row is the YAML of an assertion's fields, its two verdicts, and optionally a part of the first message. */
async function check(rows, reply = BODY) {
  const suite = (fields, not) =>
    `variables: ${VARIABLES}\nsteps:\n- url: "${answered(reply).url}"\n  assert:\n  - {${fields}, not: ${not}}\n`;
  const { results } = await runAll(rows.flatMap(([fields]) => [suite(fields, false), suite(fields, true)]));
  for (const [index, [fields, verdicts, message = '']] of rows.entries()) {
    const [plain, inverted] = results.slice(2 * index);
    expect.soft([plain.verdict, inverted.verdict], `${fields}: ${plain.error}`).toEqual(verdicts);
    if (message) expect.soft(plain.error, fields).toContain(message);
  }
}

const typed = (type, rows) => rows.map(([fields, ...rest]) => [`type: ${type}, ${fields}`, ...rest]);

test('status and time', () =>
  check(
    [
      ['type: STATUS_Code, expected: 201', HOLDS],
      ['type: status_code, expected_string: "201"', HOLDS],
      ['type: status_code, expected: 200', FAILS, 'should be 200, but got 201'],
      ['type: status_code, expected: 2xx', BROKEN],
      ['type: status_code, expected: null', BROKEN],
      ['type: status_code_class, expected: 2XX', HOLDS],
      ['type: status_code_class, expected: 4xx', FAILS],
      ['type: status_code_class, expected: 201', BROKEN],
      ['type: status_code_in, expected: "200, 201"', HOLDS],
      ['type: status_code_in, expected: [200, "201"]', HOLDS],
      ['type: status_code_in, expected_string: "[200,204]"', FAILS],
      ['type: status_code_in, expected: []', BROKEN],
      ['type: response_time, expected: 600000', HOLDS],
      ['type: response_time, expected: 0', FAILS],
      ['type: response_time, expected: soon', BROKEN],
    ],
    { status: 201 },
  ));

test('equality', () =>
  check([
    ['path: id, expected: 7', HOLDS],
    ['type: json_path, key: id, expected: 8', FAILS, 'should equal 8, but got 7'],
    ...typed('json_equal', [
      ['key: id, expected: "7"', HOLDS],
      ['key: text, expected: 7', HOLDS],
      ['key: id, expected: <<seven>>', HOLDS],
      ['key: big, expected: 9007199254740993', HOLDS],
      ['key: big, expected: 9007199254740992', FAILS, 'got 9007199254740993'],
      ['key: big, expected_string: "9007199254740992"', FAILS],
      ['key: price, expected: 1.1', HOLDS],
      ['key: price, expected: 1.1000000000000000001', FAILS],
      ['key: zero, expected: 0', HOLDS],
      ['key: zero, expected: false', FAILS],
      ['key: zero, expected: ""', FAILS],
      ['key: no, expected: false', HOLDS],
      ['key: no, expected: null', FAILS],
      ['key: empty, expected: ""', HOLDS],
      ['key: empty, expected_string: ""', HOLDS],
      ['key: name, expected_string: ""', FAILS],
      ['key: empty, expected: null', FAILS],
      ['key: nothing, expected: null', HOLDS],
      ['key: nothing, expected_string: "null"', HOLDS],
      ['key: nothing, expected: "null"', FAILS],
      ['key: word, expected: "null"', HOLDS],
      ['key: word, expected: null', FAILS],
      ['key: word, expected_string: "null"', FAILS],
      [`key: quoted, expected_string: '"a"'`, FAILS],
      [`key: tags.0, expected_string: '"a"'`, HOLDS],
      ['key: line, expected: "[{{level}}] up"', HOLDS],
      ['key: tags, expected: [a, b, null]', HOLDS],
      ['key: tags, expected: [b, a, null]', FAILS],
      ['key: items.0, expected: {ok: true, n: 1}', HOLDS],
      [`key: items.0, expected_string: '{"n":1}'`, FAILS],
      ['key: none, expected: {}', FAILS],
      ['key: "items[*].n", expected: [1, 2]', HOLDS],
      ['key: "items[*].n", expected: 1', NO_ANSWER, 'always gives a list'],
      ['key: absent, expected: null', NO_ANSWER, 'it is missing'],
      ['key: constructor, expected: 1', NO_ANSWER],
      ['key: "items[", expected: 1', BROKEN, 'the path is broken'],
      ['key: id, expected: <<sevn>>', BROKEN, 'Did you mean "seven"'],
    ]),
    ...typed('json_strict_equal', [
      ['key: id, expected: 7', HOLDS],
      ['key: id, expected: "7"', FAILS, 'a number came, not a string'],
      ['key: id, expected_string: "7"', HOLDS],
      ['key: text, expected_string: "7"', FAILS],
      ['key: text, expected: "7"', HOLDS],
      ['key: text, expected: "{{seven}}"', FAILS],
      ['key: "items[*].n", expected: 1', NO_ANSWER],
      ['key: absent, expected: 1', NO_ANSWER],
    ]),
  ]));

test('containment', () =>
  check([
    ...typed('json_contains', [
      ['expected: {user: {roles: [dev]}, id: 7}', HOLDS],
      ['expected: {user: {roles: [root]}}', FAILS],
      ['expected: {absent: null}', FAILS],
      ['expected: {big: 9007199254740992}', FAILS],
      ['key: tags, expected: [b, a]', HOLDS],
      ['key: tags, expected: [a, c]', FAILS],
      ['key: tags, expected: null', HOLDS],
      ['key: tags, expected: "null"', FAILS],
      ['key: tags, expected: ""', FAILS],
      ['key: "items[*].n", expected: 2', HOLDS],
      ['key: name, expected: Ad', HOLDS],
      ['key: name, expected: ad', FAILS],
      ['key: name, expected: <<blank>>', FAILS],
      ['key: word, expected: null', FAILS],
      ['key: nothing, expected: nul', FAILS],
      ['key: big, expected: 9007', FAILS],
      [`expected_string: '"id":7,"text"'`, HOLDS],
      [`expected_string: '"id":8'`, FAILS],
      [`expected_string: '"note":"{{note}}"'`, HOLDS],
      ['expected: <<note>>', HOLDS],
      ['expected: <<pin>>', HOLDS],
      ['expected: 7', NO_ANSWER, 'expect a mapping'],
      ['key: absent, expected: a', NO_ANSWER],
    ]),
    ...typed('json_array_contains', [
      ['key: items, expected: {n: 2}', HOLDS],
      [`key: items, expected_string: '{"n":1}'`, HOLDS],
      ['key: items, expected: {n: 2, ok: true}', FAILS],
      ['key: user.roles, expected: adm', FAILS],
      ['key: tags, expected: "null"', FAILS],
      ['key: none, expected: {}', FAILS],
      ['key: user, expected: {}', NO_ANSWER, 'not an array'],
      ['key: absent, expected: 1', NO_ANSWER],
    ]),
    ...typed('body_contains', [
      ['expected: Ada 😀', HOLDS],
      ['expected: 1.10', HOLDS],
      ['expected: Grace', FAILS],
      ['expected: <<blank>>', FAILS],
    ]),
  ]));

test('existence, type, length and patterns', () =>
  check([
    ...typed('json_exists', [
      ['key: nothing', HOLDS],
      ['key: none', HOLDS],
      ['key: absent', FAILS],
      ['key: toString', FAILS],
      ['key: absent, expected: false', HOLDS],
      ['key: "items[?@.n == 2]"', HOLDS],
      ['key: "items[?(@.n == 3)]"', FAILS],
      ['key: "none[?(@.n = 3)]"', BROKEN],
      ['key: id, expected: 8', BROKEN],
    ]),
    ...typed('json_type', [
      ...Object.entries({ text: 'string', price: 'number', big: 'integer', no: 'boolean' })
        .concat(Object.entries({ nothing: 'null', none: 'array', user: 'Object' }))
        .map(([key, type]) => [`key: ${key}, expected: ${type}`, HOLDS]),
      ['key: price, expected: integer', FAILS],
      ['key: text, expected: number', FAILS],
      ['key: nothing, expected: object', FAILS],
      ['key: "items[*].ok", expected: null', NO_ANSWER],
      ['key: absent, expected: null', NO_ANSWER],
      ['key: id, expected: int', BROKEN],
    ]),
    ...typed('json_length', [
      ['key: none, expected: 0', HOLDS],
      ['key: "none[*]", expected: 0', HOLDS],
      ['key: name, expected: 5', HOLDS],
      ['key: user, expected: 3', HOLDS],
      ['key: tags, expected: 2', FAILS, 'got 3'],
      ['key: nothing, expected: 0', NO_ANSWER],
      ['key: "absent[*]", expected: 0', NO_ANSWER],
      ['key: tags, expected: many', BROKEN],
    ]),
    ...typed('json_matches', [
      ['key: name, expected: ^Ada', HOLDS],
      [`key: name, expected_string: '"^Ada"'`, HOLDS],
      ['key: name, expected: (?i)^ada', HOLDS],
      ['key: big, expected: 993$', HOLDS],
      ['key: name, expected: ^da', FAILS],
      ['key: name, expected: ^<<dot>>', FAILS],
      ['key: name, expected: <<dot>>', HOLDS],
      ['key: nothing, expected: .+', NO_ANSWER],
      ['key: "tags[*]", expected: ^a$', NO_ANSWER],
      ['key: absent, expected: .*', NO_ANSWER],
      ['key: name, expected: (', BROKEN],
      ['key: name, expected: null', BROKEN, 'empty'],
      ['key: name, expected: [a-z]', BROKEN, 'quotes'],
      ["key: name, expected: '\\AAda'", BROKEN],
      ["key: name, expected: '[[:alpha:]]'", BROKEN],
    ]),
  ]));

test('headers', () =>
  check(
    [
      ['type: header_equal, key: CONTENT-type, expected: application/json', HOLDS],
      ['type: header_equal, key: content-type, expected: application', FAILS],
      ['type: header_equal, key: x-tag, expected: two', HOLDS],
      [`type: header_equal, key: x-tag, expected_string: '"{{tag}}"'`, HOLDS],
      ['type: header_equal, key: absent, expected: ""', NO_ANSWER],
      ['type: header_contains, key: content-type, expected: json', HOLDS],
      ['type: header_contains, key: content-type, expected: xml', FAILS],
      ['type: header_contains, key: content-type, expected: <<blank>>', FAILS],
      ['type: header_contains, key: absent, expected: a', NO_ANSWER],
      ['type: header_exists, key: X-TAG', HOLDS],
      ['type: header_exists, key: absent', FAILS],
      ['type: header_matches, key: x-tag, expected: ^tw.$', HOLDS],
      ['type: header_matches, key: x-tag, expected: ^three', FAILS],
      ['type: header_matches, key: absent, expected: .*', NO_ANSWER],
    ],
    [
      ['header', '"v1"'],
      ['header', 'two'],
    ],
  ));

test('schemas', () =>
  check(
    typed('schema', [
      ['expected: {type: object, required: [id], properties: {big: {type: integer, format: uint64}}}', HOLDS],
      ['expected: {required: [absent]}', FAILS, "required property 'absent'"],
      ['expected: {required: [toString]}', FAILS],
      [`key: id, expected_string: '{"type":"string"}'`, FAILS],
      ['key: name, expected: {format: email}', FAILS],
      ['key: tags, expected: {prefixItems: [{const: b}]}', FAILS],
      ['key: tags, expected: {items: [{const: a}]}', HOLDS],
      ['key: tags, expected: {$schema: "http://json-schema.org/draft-07/schema#", items: [{const: b}]}', FAILS],
      ['key: id, expected: {$ref: "#/$defs/id", $defs: {id: {minimum: 7}}}', HOLDS],
      ['key: absent, expected: {}', NO_ANSWER],
      ['expected: {type: objekt}', BROKEN],
      ['expected: {type: object, requird: [absent]}', BROKEN, 'Did you mean "required"'],
      ['key: name, expected: {format: emial}', BROKEN, 'unknown format "emial" at'],
      ['expected: {user: {type: string}}', BROKEN, 'properties'],
      ['expected: {allOf: [{$ref: "#"}]}', BROKEN],
      ['expected: {$ref: other.json}', BROKEN],
      ['key: big, expected: {const: 9007199254740992}', BROKEN, 'json_equal'],
      ['expected: schema.json', BROKEN],
    ]),
  ));

test.each([
  [{ body: '' }, 'the body is empty'],
  [{ body: '<h1>Oops</h1>', type: 'text/html' }, 'text (text/html)'],
  [{ hex: '89504e4700ff', type: 'image/png' }, 'binary data (image/png)'],
  [{ body: '['.repeat(201) + ']'.repeat(201) }, 'limit of 200 levels'],
])('a body that is no JSON fails every JSON assertion, and says what came: %#', (reply, message) => {
  const types = ['json_equal', 'json_strict_equal', 'json_contains', 'json_array_contains', 'json_length'];
  const rows = [...types, 'json_matches'].map((type) => `type: ${type}, expected: 0`);
  rows.push('type: json_exists, key: a', 'type: json_type, expected: string', 'type: schema, expected: {}');
  return check(
    rows.map((fields) => [fields, NO_ANSWER, message]),
    reply,
  );
});

test('a pattern that backtracks is stopped, wherever it stands, and the run goes on', async () => {
  const slow = '^(a+)+$';
  const { results } = await runAll(
    [
      { type: 'json_matches', key: '0', expected: slow, not: true },
      { type: 'json_exists', key: `$[?(@ =~ /${slow}/)]`, not: true },
      { type: 'schema', key: '0', expected: { pattern: slow }, not: true },
      { type: 'json_matches', key: '0', expected: '^a+!$' },
    ].map((assertion) => [answered(`["${'a'.repeat(60)}!"]`, { assert: [assertion] })]),
  );
  expect(results.map(({ verdict }) => verdict)).toEqual(['buggy', 'buggy', 'buggy', 'passed']);
  for (const { error } of results.slice(0, 3)) expect(error).toContain('limit of 1 s');
});

test('numbers are ordered by every digit, and may come as text', () =>
  check([
    ['type: json_greater_than, key: id, expected: 6.5', HOLDS],
    ['type: json_greater_than, key: id, expected: 7', FAILS, 'should be greater than 7, but got 7'],
    ['type: json_greater_than, key: big, expected: 9007199254740992', HOLDS],
    ['type: json_greater_than, key: user.pin, expected: 999', HOLDS],
    ['type: json_greater_than, key: zero, expected: -0.5', HOLDS],
    ['type: json_less_than, key: id, expected: "10"', HOLDS],
    ['type: json_less_than, key: price, expected: 1.1', FAILS],
    ['type: json_less_than, key: price, expected: 1.10000000000000000001', HOLDS],
    ['type: json_less_than, key: zero, expected: -1', FAILS],
    ['type: json_at_least, key: id, expected: <<seven>>', HOLDS],
    ['type: json_at_least, key: tags.length, expected: 4', FAILS],
    ['type: json_at_most, key: price, expected: 11e-1', HOLDS],
    ['type: json_at_most, key: text, expected: 6', FAILS],
    ...['nothing', 'empty', 'no', 'name', 'none', 'absent', '"items[*].n"'].map((key) => [
      `type: json_at_most, key: ${key}, expected: 100`,
      NO_ANSWER,
    ]),
    ['type: json_at_least, key: id, expected: many', BROKEN],
    ['type: json_at_least, key: id, expected: <<blank>>', BROKEN],
  ]));

test('an assertion that would ignore a part of itself, or could not fail, is broken', () =>
  check([
    ['type: body_contains, key: $.name, expected: admin', BROKEN, 'takes no "key"'],
    ['type: body_contains, key: $, expected: admin', HOLDS],
    ['type: status_code, key: $.code, expected: 200', BROKEN],
    ['type: status_code, key: status, expected: 200', HOLDS],
    ['type: custom_functions, key: $.id, expected: "(res) => res.status === 200"', BROKEN],
    ['type: body_contains, expected: null', BROKEN, 'put it in quotes'],
    ['type: header_contains, key: content-type, expected: null', BROKEN],
    ['type: json_contains, expected: {}', BROKEN],
    ['type: json_contains, key: tags, expected: []', BROKEN],
    ['type: json_type, key: "items[*].n", expected: array', BROKEN],
    ['type: json_matches, key: name, expected: /Ada/', BROKEN, 'without slashes: Ada'],
    ['type: json_matches, key: name, expected: /ada/i', BROKEN, '(?i)ada'],
    ['type: header_matches, key: content-type, expected: /json/', BROKEN],
    ['type: header_matches, key: content-type, expected: /xml/', FAILS],
    ["type: json_matches, key: name, expected: '\\d*'", BROKEN, 'found in any text'],
    ["type: json_matches, key: name, expected: 'Bob|'", BROKEN],
    ["type: json_matches, key: text, expected: '^\\d*$'", HOLDS],
    ['type: schema, expected: {}', BROKEN, 'empty'],
    ['type: schema, expected: true', BROKEN],
    ['type: schema, expected: {title: only words}', BROKEN],
    ['type: schema, key: id, expected: {type: integer, min: 10}', BROKEN, 'unknown keyword "min"'],
    ['type: schema, expected: {properties: {id: {type: integer, greater: 10}}}', BROKEN],
    ['type: schema, key: id, expected: {type: integer, example: 7, x-note: a, nullable: true}', HOLDS],
    ['type: schema, key: none, expected: {type: array, minLength: 1}', BROKEN, 'does nothing for array'],
    ['type: schema, expected: {type: object, then: {required: [absent]}}', BROKEN],
    ['type: schema, key: "items[*]", expected: {required: [email]}', NO_ANSWER, 'under "items"'],
    ['type: schema, expected: {properties: {items: {required: [email]}}}', NO_ANSWER, '/items'],
    ['type: schema, key: nothing, expected: {required: [id]}', NO_ANSWER],
    ['type: schema, expected: {properties: {nothing: {required: [id]}}}', HOLDS],
    ['type: custom_functions, expected: "(res) => res.body.password === undefined"', BROKEN, 'res.json.password'],
    ['type: custom_functions, expected: "({ body }) => { try { body.id } catch {} return true }"', BROKEN],
    ['type: custom_functions, expected: "(res) => res.data === undefined"', BROKEN, 'no member "data"'],
    ['type: custom_functions, expected: "(res) => res.body.length > 9 && JSON.parse(res.body).x === undefined"', HOLDS],
  ]));

test('"not" over a member that no item has fails; over an empty list, or a value that none has, it holds', () =>
  check([
    ['type: json_array_contains, key: "items[*].m", expected: 1', NO_ANSWER],
    ['type: json_array_contains, key: "items[*].n", expected: 3', FAILS],
    ['type: json_array_contains, key: "none[*].m", expected: 1', FAILS],
    ['type: json_array_contains, key: items, expected: {m: 1}', NO_ANSWER],
    ['type: json_contains, key: items, expected: [{m: 1}]', NO_ANSWER],
    ['type: json_contains, key: "$..pinn", expected: "1234"', NO_ANSWER],
    ['key: "items[?(@.m == 2)].ok", expected: [true]', NO_ANSWER],
    ['key: "items[?(@.n == 3)].ok", expected: [true]', FAILS],
    ['type: json_exists, key: "items[?@.m == 2]"', NO_ANSWER],
    ['type: json_exists, key: "items[*].owner.password"', NO_ANSWER],
    ['type: json_exists, key: "items[*].password"', FAILS],
    ['type: json_exists, key: "items[?@.password]"', FAILS],
    ['type: json_exists, key: "$..password"', FAILS],
  ]));

const XML = `<?xml version="1.0"?><feed xmlns="urn:feed" xmlns:s="urn:shop"><entry id="v1"><s:price>9.50</s:price>
<title>A &amp; B</title></entry><entry id="x&quot;y"><title>Other</title></entry></feed>`;

test('a key may be an XPath', () =>
  check(
    [
      ['key: "xpath://entry[1]/title", expected: A & B', HOLDS],
      ['key: "xpath://entry[@id=\'{{tag}}\']/s:price", expected: "9.50"', HOLDS],
      ['key: "xpath://entry[@id=\\"{{note}}\\"]/title", expected: Other', HOLDS],
      ['key: "xpath:count(//entry)", expected: 2', HOLDS],
      ['key: "xpath://title", expected: [A & B, Other]', HOLDS],
      ['key: "xpath://title", expected: Other', NO_ANSWER],
      ['key: "xpath://nothing", expected: Other', NO_ANSWER],
      ['key: "xpath:string(//nothing)", expected: ""', NO_ANSWER],
      ['type: json_length, key: "xpath://price", expected: 1', HOLDS],
      ['type: json_array_contains, key: "xpath://titel", expected: Other', NO_ANSWER],
      ['type: json_less_than, key: "xpath://price", expected: 10', HOLDS],
      ['type: json_exists, key: "xpath://entry[2]/price"', FAILS],
      ['type: json_exists, key: "xpath://t:price"', NO_ANSWER, 'declares no prefix "t"'],
      ['type: json_exists, key: "xpath:count(//nothing) > 0"', BROKEN],
      ['type: json_exists, key: "xpath://entry["', BROKEN, 'the XPath is broken'],
    ],
    { body: XML, type: 'application/atom+xml' },
  ));

test('XPath reads a page as a browser does, and no other text', async () => {
  const page = '<!DOCTYPE html><p @click="x">One<br>&euro;<P>Two<input name=csrf value=abc>';
  await check(
    [
      ['key: "xpath://input[@name=\'csrf\']/@value", expected: abc', HOLDS],
      ['key: "xpath:/html/body/p", expected: [One€, Two]', HOLDS],
    ],
    { body: page, type: 'text/html' },
  );
  await check([['type: json_exists, key: "xpath://a"', NO_ANSWER, 'not XML or HTML']]);
  await check([['type: json_exists, key: "xpath://c"', NO_ANSWER, 'not well-formed']], '<a><b></a>');
});

test('a key may be a pattern', () =>
  check(
    [
      ["key: 'regex:total: (\\d+)', expected: 12", HOLDS],
      ["key: 'regex:(?i)ORDER \\w+', expected: order v1", HOLDS],
      ["type: json_at_least, key: 'regex:{{tag}}, total: (\\d+)', expected: 13", FAILS],
      ["key: 'regex:sum: (\\d+)', expected: 12", NO_ANSWER],
      ["type: json_exists, key: 'regex:sum'", FAILS],
      ["type: json_exists, key: 'regex:/total/'", BROKEN],
      ["key: 'regex:(', expected: 12", BROKEN],
    ],
    { body: 'order v1, total: 12', type: 'text/plain' },
  ));

test('other ways to say "none" are held to the same', () =>
  check([
    ['type: json_length, key: "items[?@.m == 1]", expected: 0', NO_ANSWER],
    ['type: json_length, key: "items[?@.n == 3]", expected: 0', HOLDS],
    ['type: json_exists, key: "items[?@.n == 3 || @.banned]"', FAILS],
    ['type: json_exists, key: "items[?count(@.password) == 1]"', FAILS],
    ['type: json_exists, key: "regexp:admin"', BROKEN],
    ['type: header_exists, key: "header:content-type"', BROKEN],
    ['type: json_array_contains, key: items, expected: 1', NO_ANSWER],
    ['type: json_array_contains, key: user.roles, expected: [admin, dev]', NO_ANSWER],
    ['type: body_contains, expected: [admin, root]', ['failed', 'buggy']],
    ['type: json_contains, expected: {user: {roles: []}}', FAILS, '"roles" is not empty'],
    ['type: json_contains, expected: {none: []}', HOLDS],
    ["type: json_matches, key: name, expected: '^(?!tmp_)'", HOLDS],
    ['type: custom_functions, expected: "(res) => { const { id } = res.body; return id !== 7 }"', BROKEN],
  ]));

test('a fragment of JSON is found as the app wrote it', () =>
  check([[`type: json_contains, expected: '"role": "admin"'`, HOLDS]], '{"role": "admin"}'));
