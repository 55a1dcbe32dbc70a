import { expect, test } from 'vitest';
import { answered, runAll } from '../support/judged.js';

const BODY = '{"big":9007199254740993,"nil":null,"none":[],"one":[1],"users":[{"id":1,"name":"Ada"},{"id":2}]}';
const extracting = (source, reply = { body: BODY, header: 'v1' }) => [
  answered(reply, { extract: { v: source } }),
  { method: 'POST', url: '/in/{{v}}', body: { v: '{{v}}' } },
];

test('a value goes on with its type and every digit', async () => {
  const rows = [
    ['$.big', '9007199254740993', '9007199254740993'],
    ['users.0.name', '"Ada"', 'Ada'],
    ['nil', 'null', 'null'],
    ['$.none[*]', '[]', '[]'],
    ['$.one[*]', '[1]', '1'],
    ['$.users[*].id', '[1,2]', '[1,2]'],
    ["$.users[?@.name == 'Ada'].id", '[1]', '1'],
    ['header:x-TAG', '"v1"', 'v1'],
    ["function gen() { return 'u' + 1 }", '"u1"', 'u1'],
    ['() => ({ n: 2n ** 64n })', '{"n":18446744073709551616}', '{"n":18446744073709551616}'],
  ];
  const { code, requests } = await runAll(rows.map(([source]) => extracting(source)));
  expect(code).toBe(0);
  const sent = requests
    .filter(({ method }) => method === 'POST')
    .map(({ body, url }) => [body, decodeURIComponent(url)]);
  expect(sent).toEqual(rows.map(([, json, text]) => [`{"v":${json}}`, `/in/${text}`]));
});

test('no match fails the step, a broken source is buggy, and nothing is sent in place of the value', async () => {
  const rows = [
    ['$.absent', 'failed', 'nothing in the response matches $.absent'],
    ['$.users[?(@.id == 3)]', 'failed', 'nothing'],
    ['$.users[*].absent', 'failed', 'nothing'],
    ['header:Location', 'failed', 'no header Location'],
    ['$', 'failed', 'not JSON', '<html>'],
    ['$.users[?(@.id = 3)]', 'buggy', 'the path is broken'],
    ['$.users[', 'buggy', 'the path is broken', '<html>'],
    ['function gen() {}', 'buggy', 'returned nothing'],
    ["function gen() { return Number('x') }", 'buggy', 'NaN'],
    ['function gen() { return absent }', 'buggy', 'ReferenceError'],
  ];
  const { results, requests } = await runAll(rows.map(([source, , , reply]) => extracting(source, reply)));
  for (const [index, [source, verdict, message]] of rows.entries()) {
    expect
      .soft(results[index], source)
      .toMatchObject({ verdict, skipped_steps: 1, error: expect.stringContaining(message) });
  }
  expect(requests.map(({ method }) => method)).not.toContain('POST');
});

test('an assertion sees the value from before the step, and a neighbouring integer is not it', async () => {
  const step = (id) => answered(`{"id":${id}}`, { extract: { id: 'id' }, assert: [{ key: 'id', expected: '{{id}}' }] });
  const { results } = await runAll([[step('9007199254740993'), step('9007199254740993'), step('9007199254740992')]]);
  expect(results[0].steps.map(({ status }) => status)).toEqual(['passed', 'passed', 'failed']);
  expect(results[0].failures).toMatchObject([{ expected: '9007199254740993', actual: '9007199254740992' }]);
});
