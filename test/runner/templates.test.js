import fc from 'fast-check';
import { expect, test } from 'vitest';
import { answered, runAll } from '../support/judged.js';

const post = (fields) => ({ method: 'POST', url: '/in', ...fields });
const typed = (type, body) => post({ headers: { 'Content-Type': type }, body });

test('any text from a response arrives unchanged in every place', async () => {
  const awkward = [
    'x"y\\',
    '{{other}}',
    '<<v>>',
    '$&',
    '$1',
    'a+b&c/d',
    '%41',
    '..',
    '#?',
    `'\`\${1}`,
    '*/',
    '\n',
    'é😀',
  ];
  const mixed = fc.array(fc.oneof(fc.constantFrom(...awkward), fc.string({ unit: 'grapheme' })), { maxLength: 4 });
  const texts = [...awkward, ...fc.sample(mixed, { seed: 20, numRuns: 30 }).map((parts) => `t${parts.join('')}`)];
  const { results, requests } = await runAll(
    texts.map((v) => {
      const reply = JSON.stringify({ v, list: [{ v }, { v: 'other' }], keys: { [v]: 1 } });
      const code = `function (res) { // isn't it?\n return ['{{v}}', "{{v}}", \`{{v}}\`, {{v}}].every((v) => v === res.json.v) }`;
      return [
        answered(reply, { extract: { v: 'v' } }),
        post({ url: '/in/{{v}}?a=<<v>>', query: { b: '{{v}}' }, body: '{"in":"<{{v}}>","bare":<<v>>}' }),
        post({ body: { whole: '{{v}}', in: '<{{ v }}>' } }),
        post({ form: { v: '{{v}}' } }),
        typed('application/x-www-form-urlencoded', 'v={{v}}'),
        answered(reply, {
          assert: [
            { key: 'v', expected: '{{v}}' },
            { key: 'list.0', expected_string: '{"v":"{{v}}"}' },
            { key: 'keys.{{v}}', expected: 1 },
            { type: 'json_length', key: "list[?(@.v == '{{v}}')]", expected: 1 },
            { type: 'json_length', key: "list[?(@['v'] == {{v}})]", expected: 1 },
            { type: 'json_matches', key: 'v', expected: '^{{v}}$' },
            { type: 'custom_functions', expected: code },
          ],
        }),
      ];
    }),
  );
  for (const [index, v] of texts.entries()) {
    expect(results[index].verdict, `${v}: ${results[index].error}`).toBe('passed');
    const [, text, mapping, ...forms] = requests.slice(6 * index, 6 * index + 5);
    const [path, query] = text.url.split('?');
    expect(path.split('/').map(decodeURIComponent)).toEqual(['', 'in', v]);
    expect(Object.fromEntries(new URLSearchParams(query))).toEqual({ a: v, b: v });
    expect(JSON.parse(text.body)).toEqual({ in: `<${v}>`, bare: v });
    expect(JSON.parse(mapping.body)).toEqual({ whole: v, in: `<${v}>` });
    for (const { body } of forms) expect([...new URLSearchParams(body)]).toEqual([['v', v]]);
  }
});

test('a body is written by its kind', async () => {
  const variables = { n: 7, digits: '7', zip: '007', yes: 'true', nil: null, user: { a: [1] }, text: 'a<"b' };
  const rows = [
    [post({ body: '[{{n}},{{digits}},{{zip}},{{yes}},{{nil}},{{user}}]' }), '[7,7,"007",true,null,{"a":[1]}]'],
    [post({ body: ['{{n}}', '{{digits}}', '{{nil}}', '<<user>>', '#{{n}}'] }), '[7,"7",null,{"a":[1]},"#7"]'],
    [post({ body: '{"a":{"b":{{n}}}}' }), '{"a":{"b":7}}'],
    [post({ body: '{"u":"{{user}}","dir":"\\\\{{n}}"}' }), '{"u":"{\\"a\\":[1]}","dir":"\\\\7"}'],
    [post({ body: { 'k{{n}}': '{{.n}}' } }), '{"k7":7}'],
    [post({ body: '{{user}}' }), '{"a":[1]}'],
    [post({ body: '\\{{n}} \\<<n>> {{n}} {{ 1 + 1 }}' }), '{{n}} <<n>> 7 {{ 1 + 1 }}', 'text/plain'],
    [post({ body: '[{{zip}}] {{text}}' }), '[007] a<"b', 'text/plain'],
    [typed('text/xml', '<a>{{text}}</a>'), '<a>a&#60;&#34;b</a>', 'text/xml'],
  ];
  const { code, requests } = await runAll([{ variables, steps: rows.map(([step]) => step) }]);
  expect(code).toBe(0);
  const sent = requests.map(({ body, headers }) => [body, headers['content-type']]);
  expect(sent).toEqual(rows.map(([, body, type = 'application/json']) => [body, type]));
});

test('a leading placeholder and a header are taken as they are, but a line break is an error', async () => {
  const variables = { link: '/a/b%20c?d=e', token: 'a+b/"c"=', lines: 'a\r\nX-Other: b' };
  const { results, requests } = await runAll([
    { variables, steps: [{ url: '{{link}}', headers: { 'X-Value': 'T {{token}}' } }] },
    { variables, steps: [{ url: '/', headers: { 'X-Value': '{{lines}}' } }] },
  ]);
  expect(requests.map(({ url, headers }) => [url, headers['x-value']])).toEqual([['/a/b%20c?d=e', 'T a+b/"c"=']]);
  expect(results[1]).toMatchObject({ verdict: 'buggy', error: expect.stringContaining('line break') });
});

test('built-ins are fresh at each use; variables and generators once for each suite', async () => {
  const names = ['uuid', 'timestamp', 'isoTimestamp', 'randomInt', 'randomString', 'randomEmail'];
  const body = { ...Object.fromEntries(names.map((name) => [name, `{{$${name}}}`])), own: ['{{sku}}', '{{made}}'] };
  const variables = { sku: 'sku-{{$uuid}}', made: "function gen() { return '{{sku}}' + Math.random() }" };
  const suite = { variables, steps: [post({ body }), post({ body })] };
  const { requests } = await runAll([suite, suite]);
  const [first, second, other] = requests.map((request) => JSON.parse(request.body));
  expect(first.uuid).toMatch(/^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/);
  expect(Math.abs(first.timestamp - Date.parse(first.isoTimestamp) / 1000)).toBeLessThan(60);
  expect(Number.isInteger(first.randomInt)).toBe(true);
  expect(first.randomString).toMatch(/^[a-z][a-z\d]{11}$/);
  expect(first.randomEmail).toMatch(/^\w+@example\.com$/);
  for (const name of ['uuid', 'randomInt', 'randomString', 'randomEmail']) expect(second[name]).not.toBe(first[name]);
  expect(first.own[1]).toContain(first.own[0]);
  expect(second.own).toEqual(first.own);
  expect(other.own[0]).not.toBe(first.own[0]);
});

test('each source of variables beats the weaker ones, and the rest of the environment is out of reach', async () => {
  const variables = { a: 'suite', b: 'suite', c: 'suite', d: 'suite', e: 'suite' };
  const steps = [
    answered('"extract"', { extract: { e: '$' } }),
    post({ body: '{{a}} {{b}} {{c}} {{d}} {{e}} {{s}} {{t}}' }),
  ];
  const { results, requests } = await runAll([{ variables, steps }, [{ url: '/{{PLAIN}}' }], [{ url: '/{{$uid}}' }]], {
    env: { REPRISE_VAR_B: 'env', REPRISE_VAR_c: 'env', REPRISE_SECRET_S: 'hidden-one', PLAIN: 'x' },
    files: { 'vars.env': 'c=file\nd=file\n' },
    args: ['--var-file', 'vars.env', '--var', 'd=flag={{a}}', '--var', 'e=flag', '--secret', 't=hidden-two'],
  });
  expect(requests.map(({ body }) => body)).toEqual(['', 'suite env file flag={{a}} extract hidden-one hidden-two']);
  expect(results.map(({ verdict }) => verdict)).toEqual(['passed', 'buggy', 'buggy']);
  expect(results[2].error).toContain('$uuid');
});
