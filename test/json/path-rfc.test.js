import { describe, expect, test } from 'vitest';
import { compileIRegexp } from '../../src/json/path/i-regexp.ts';
import { PathError } from '../../src/json/path/parse.ts';
import { compileQuery } from '../../src/json/path/query.ts';
import { parseJson } from '../../src/json/text.ts';

const find = async (path, data) => (await compileQuery(path)).select(data);

async function refusal(path) {
  const error = await compileQuery(path).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(PathError);
  return error.message;
}

test.each([
  ['[1:3]', 'bc'],
  ['[-2:]', 'de'],
  ['[::2]', 'ace'],
  ['[::-1]', 'edcba'],
  ['[::-2]', 'eca'],
  ['[3:1:-1]', 'dc'],
  ['[3:0:-1]', 'dcb'],
  ['[0::-1]', 'a'],
  ['[-2::-2]', 'db'],
  ['[:-3:-1]', 'ed'],
  ['[:-1:-1]', ''],
  ['[99:-99:-1]', 'edcba'],
  ['[-99::-1]', ''],
  ['[1:3:-1]', ''],
  ['[::0]', ''],
  ['[ 3 :\t1 :\n-1 ]', 'dc'],
  ["[4, 0:2, ?@ == 'c', *, 4]", 'eabcabcdee'],
])('%j chooses the letters %j', async (path, letters) => {
  expect(await find(`$${path}`, [...'abcde'])).toEqual([...letters]);
});

describe('names', () => {
  const DATA = { a: { b: [7] }, 'first name': 1, $ref: 2, ' a': 3, "'\n/𝄞": 4, 'a.b': 5, 404: 6 };

  test.each([
    ['$ .a.b', [7]],
    ['$\n\t.a\r\n.b [0]', 7],
    ["$ ['a'] [ 'b' ]", [7]],
    ['a .b', [7]],
    ['$.a ..b', [[7]]],
    ['$.first name', 1],
    ['$ref', 2],
    ["$[' a']", 3],
    [String.raw`$['\'\n\/\uD834\udd1e']`, 4],
    [String.raw`$['a\.b']`, 5],
    ['$[404]', 6],
    ["$.a.b['0']", 7],
  ])('%j gives %j', async (path, value) => expect(await find(path, DATA)).toEqual(value));

  test.each([
    ['$ a', 'must follow'],
    ['$. a', "[' a']"],
    ['$..\ta', 'a blank follows'],
    ['$.a. [0]', 'a blank follows'],
    [String.raw`$['\x41']`, 'not an escape'],
    [String.raw`$['\u41']`, 'not an escape'],
    ['$[::-0]', 'is not an index'],
    ['length($.a)', 'must follow'],
  ])('%j is an error, and no missing member', async (path, words) => expect(await refusal(path)).toContain(words));
});

describe('filters', () => {
  const SHOP = parseJson(`{"least":2,"pattern":"A.*","broken":"(","pair":[1,{"a":2.0}],"orders":[
    {"id":1,"name":"Ada","lines":[{"n":1},{"n":3}],"pair":[1,{"a":2}],"☃":1},
    {"id":2,"name":"𝄞da","lines":[{"n":2}],"pair":[{"a":2},1],"note":{"x":null}},
    {"id":3,"name":"Nevada","lines":[],"size":1.50},
    {"id":4,"name":7}]}`);

  test.each([
    ['length(@.name) == 3', [1, 2]],
    ['length(@.lines) == 0', [3]],
    ['length(@.note) == 1', [2]],
    ['length(@.size) >= 0', []],
    ['length(@.lines) + 1 == 2', [2]],
    ['-length(@.lines) < -1', [1]],
    ['count(@.lines[*]) == 2', [1]],
    ['count(@.lines[*]) == 0', [3, 4]],
    ['count(@.lines) == 1', [1, 2, 3]],
    ['count(@.note.x) == 1', [2]],
    ['count(@.lines[0, 0]) == 2', [1, 2]],
    ['value(@..n) == 2', [2]],
    ['value(@..n) == 1', []],
    ['length( value( @..name ) ) == 6', [3]],
    ["match(@.name, '.da')", [1, 2]],
    ["search(@.name, '.da')", [1, 2, 3]],
    ["match(@.name, 'A|da')", []],
    ["match(@.name, '7')", []],
    ["!match(@.name, '.da')", [3, 4]],
    ["(search(@.name, '[,)N]')) || @.id == 1", [1, 3]],
    ["match(@.name.toLowerCase(), 'ada')", [1]],
    [String.raw`match(@.name, '\\p{Lu}da')`, [1]],
    ['match(@.name, $.pattern)', [1]],
    ['search(@.name, $.broken)', []],
    ['search(@.name, $.least)', []],
    ['@.lines[*]', [1, 2]],
    ['!@..n', [3, 4]],
    ['@.note.*', [2]],
    ['@.lines[1:]', [1]],
    ['@.lines[?@.n > 2]', [1]],
    ['@.lines[?@.n == $.least]', [2]],
    ['@[?@[?@.n == 3]]', [1]],
    ['count(@.lines[?@.n > 0]) == 1 && @.id > 0', [2]],
    ['@ .lines [ 0 ]\n.n == 2', [2]],
    ['@.☃ == 1', [1]],
    ['@.pair == $.pair', [1]],
    ['@.pair != $.pair', [2, 3, 4]],
    ['@.pair <= $.pair', []],
    ['@.absent == @.missing', []],
    ['length(@.lines) == @.missing', [4]],
    ['length(@.lines) != @.missing', [1, 2, 3]],
    ['length(@.lines) < @.missing', []],
  ])('%j keeps the orders %j', async (filter, ids) => {
    expect(await find(`$.orders[?${filter}].id`, SHOP)).toEqual(ids);
  });

  test.each([
    ['@.* == 1', 'a list of matches'],
    ['@..a + 1 == 2', 'a list of matches'],
    ["@[0:1].includes('a')", 'a list of matches'],
    ['length(@.*) == 1', 'a list of matches'],
    ["match(@.*, 'a')", 'a list of matches'],
    ['length(@.a)', 'not a test'],
    ['!count(@.*)', 'not a test'],
    ['@.a && value(@.b)', 'not a test'],
    ["match(@.a, 'a') == true", 'has no value'],
    ["length(search(@.a, 'a')) == 1", 'has no value'],
    ['count(1) == 1', 'take a path'],
    ['value(length(@)) == 1', 'take a path'],
    ['length(@.a == 1) == 1', 'each argument'],
    ['length() == 1', 'each argument'],
    ['length(@.a, @.b) == 1', 'one argument'],
    ['match(@.a)', 'a text and a pattern'],
    ['length(/a/) == 1', 'no /pattern/'],
    ['size(@.a) == 1', 'not a function'],
    ['constructor(@.a)', 'not a function'],
    ['length (@.a) == 1', 'cannot be read'],
    ['@.a[?@.b = 1]', 'cannot be read'],
    [String.raw`match(@.a, '\\d+')`, 'not an I-Regexp'],
    [String.raw`match(@.a, '\d+')`, 'not an escape'],
    [String.raw`match(@.a, 'a\.b')`, String.raw`write \\. in place of \.`],
    ["search(@.a, '')", 'empty pattern'],
  ])('%s is refused before there is any data', async (filter, words) => {
    expect(await refusal(`$[?${filter}]`)).toContain(words);
  });

  test('filters and functions nest up to their limit', async () => {
    const filters = (levels) => `$[?${'@[?'.repeat(levels - 1)}@ == 1${']'.repeat(levels)}`;
    const data = JSON.parse(`${'['.repeat(20)}1${']'.repeat(20)}`);
    expect(await find(filters(20), data)).toEqual(data);
    expect(await refusal(filters(21))).toContain('limit of 20 levels');
    expect(await refusal(`$[?${'length('.repeat(5000)}@${')'.repeat(5000)} == 1]`)).toContain('limit of 20 levels');
  });
});

describe('I-Regexp', () => {
  test.each([
    ['a.c', 'a\u2028c', 'a\nc'],
    ['.', '𝄞', '\r'],
    ['[.]', '.', 'a'],
    [String.raw`a\-\.`, 'a-.', 'a-b'],
    [String.raw`[^\]a-c-]`, 'd', '-'],
    [String.raw`[\p{Nd}x]{2,}`, '٣x', 'x'],
    ['(ab|c){1,2}', 'abc', 'abcc'],
    ['a|', '', 'aa'],
    ['^a$', 'a', '^a$'],
  ])('%s matches %j and not %j', (source, matching, other) => {
    const pattern = compileIRegexp(source, 'whole');
    expect([pattern.test(matching), pattern.test(other)]).toEqual([true, false]);
  });

  const OF_JAVASCRIPT = String.raw`\w \b (a)\1 (?:a) (?=a) a*? \p{Script=Greek} [^] [] [\d] [[]`.split(' ');
  test.each([...OF_JAVASCRIPT, '*a', 'a{', 'a{2,1}', '[z-a]', '(a', 'a)(b', 'a\\'])('%s is not one', (source) => {
    expect(compileIRegexp(source, 'whole')).toBeUndefined();
  });
});
