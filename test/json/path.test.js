import { expect, test } from 'vitest';
import { PathError } from '../../src/json/path/parse.ts';
import { compileQuery } from '../../src/json/path/query.ts';
import { parseJson, stringifyJson } from '../../src/json/text.ts';

const DATA = parseJson(`{"limit":5,"a.b":1,"none":[],"one":[4],"users":[
  {"id":1,"n":0,"name":"Ada","tags":["x"],"big":9007199254740993,"at":{"x":1}},
  {"id":2,"n":null,"name":"a)],'b","big":9007199254740992,"at":{"x":1}},
  {"id":3,"n":"","name":5},
  {"id":4,"n":false,"price":"10.50"},
  {"id":5,"n":-7}]}`);
const find = async (path) => stringifyJson((await compileQuery(path)).select(DATA));

test.each([
  ['users.0.id', '1'],
  ['$.users[0].id', '1'],
  ['$["users"][-1].id', '5'],
  ["$['a.b']", '1'],
  ['users.length', '5'],
  ['users.1.n', 'null'],
  ['users.9', undefined],
  ['__proto__', undefined],
  ['$.none[*]', '[]'],
  ['$.one[*]', '[4]'],
  ['$.absent[*]', undefined],
  ['$.limit[*]', undefined],
  ['$.users[0,2].id', '[1,3]'],
  ['$.users[1::2].id', '[2,4]'],
  ['$..big', '[9007199254740993,9007199254740992]'],
])('%s gives %s', async (path, json) => expect(await find(path)).toBe(json));

test.each([
  ['@.id == 2', [2]],
  ["@.id == '2'", [2]],
  ["@.id === '2'", []],
  ['@.id !== 2 && @.id <= 3', [1, 3]],
  ['@.n == 0', [1]],
  ['@.n == false', [4]],
  ["@.n == ''", [3]],
  ['@.n == null', [2]],
  ['@.absent == null', []],
  ['@.n < 1', [1, 5]],
  ['@.n == -7', [5]],
  ['@.price > 9', [4]],
  ['@.price == 10.5', [4]],
  ['@.big == 9007199254740993', [1]],
  ['@.big < 9007199254740993', [2]],
  ['@.id >= $.limit', [5]],
  ['@.at == $.users[0].at', [1, 2]],
  ['@.n', [1, 3, 5]],
  ['!@.n', [2, 4]],
  ['@.n && @.name', [1, 3]],
  ['!(@.id > 1 && @.id < 5)', [1, 5]],
  ['(@.id == 1 || @.id == 2) && (@.n) == 0', [1]],
  ['@.id % 2 == 0', [2, 4]],
  ['@.id - 1 == 1', [2]],
  ['@.n + 1 == 1 && @.id < 3', [1]],
  [`@.name == "a)],'b"`, [2]],
  ['@.name =~ /^a/i', [1, 2]],
  ['@.name.match(/^A/)', [1]],
  ["@.name.toLowerCase().startsWith('ad')", [1]],
  ["@.tags.includes('x') || @.id == 5", [1, 5]],
  ["@.name.indexOf('d') != -1 && @.name.length == 3", [1]],
])('the filter %s, with and without parentheses', async (filter, ids) => {
  expect(await find(`$.users[?(${filter})].id`)).toBe(JSON.stringify(ids));
  expect(await find(`$.users[?${filter}].id`)).toBe(JSON.stringify(ids));
});

const BROKEN_FILTERS = ['', '@.a = 1', '@.a ==', '== 1', '@.a 1', '@.a == Ada', '@.a &&', '@.a =~ /(/', '@.a.eval()'];
test.each([
  ...['$.a[', '$.a[]', '$.a..', "$['a]", '$.a[1.5]', '$.a.length()', '$.a == 1'],
  ...[...BROKEN_FILTERS, '@.a (1)', '(@.a', '@.a.includes(1 + 1)', '!', '@.a == 1 ||'].map(
    (text) => `$.none[?(${text})]`,
  ),
])('%s is an error, even where no data reaches it', (path) => expect(find(path)).rejects.toThrow(PathError));
