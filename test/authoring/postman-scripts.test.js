import newman from 'newman';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { project } from '../support/cli.js';
import { serve } from '../support/server.js';

const BOOK = {
  id: 7,
  code: '7',
  title: 'Atlas',
  lent: false,
  note: null,
  tags: ['maps', 'big'],
  author: { name: 'Ada' },
  copies: [
    { id: 1, pages: 90 },
    { id: 2, pages: 120 },
  ],
};
const VARIABLES = [
  { key: 'title', value: 'Atlas' },
  { key: 'seven', value: '7' },
];
const PARSE = 'var j = JSON.parse(responseBody);\n';

const item = (name, url, code) => ({ name, request: url, event: [{ listen: 'test', script: { exec: [code] } }] });
const bookServer = () => serve(() => BOOK);

async function importScripts(items) {
  const work = project({ 'c.json': { variable: VARIABLES, item: items } });
  const { json } = await work.run(['import', 'postman', 'c.json', '--json']);
  return { work, result: json, steps: parse(work.read(json.files[0])).steps };
}

/** In each script, `«a¦b»` stands for a part that holds and one that does not. Newman is the judge of both. */
async function compareWithNewman(scripts, first = '') {
  const app = await bookServer();
  const variants = scripts.flatMap((code) => ['$1', '$2'].map((side) => code.replace(/«(.*?)¦(.*?)»/g, side)));
  const items = [item('first', app.url, PARSE + first), ...variants.map((code) => item(code, app.url, PARSE + code))];
  const { failures } = await new Promise((resolve, reject) =>
    newman.run({ collection: { item: items }, environment: { values: VARIABLES } }, (error, summary) =>
      error ? reject(error) : resolve(summary.run),
    ),
  );
  const wrong = variants.filter((_code, index) => index % 2);
  expect([...new Set(failures.map(({ source }) => source.name))]).toEqual(wrong);

  const { work, result, steps } = await importScripts(items);
  expect(result.not_imported).toEqual([]);
  expect(result.checks.carried).toBe(result.checks.total);
  const { json } = await work.run(['test-suite', '--base-url', app.url, '--json']);
  expect([...new Set(json.failed_steps.map(({ step_name }) => step_name))]).toEqual(wrong);
  expect(json.per_suite).toMatchObject([{ verdict: 'failed', passed_steps: scripts.length + 1 }]);
  return steps.slice(1);
}

const withFunction = (steps) =>
  steps.filter(({ assert }) => assert.some(({ type }) => type === 'custom_functions')).map(({ name }) => name);

test('the usual old-style checks become plain assertions, which pass and fail where Newman does', async () => {
  const conditions = [
    '«200¦201» === responseCode.code',
    'responseCode.code === 201 || responseCode.code === «200¦202»',
    'responseCode.name.has("«OK¦Created»")',
    'j.hasOwnProperty("«note¦nope»")',
    '"«title¦nope»" in j',
    '(j.«author¦nope» || {}).hasOwnProperty("name")',
    'Array.isArray(j.«tags¦author»)',
    'Number.isInteger(j.«id¦code»)',
    'typeof j.«title¦id» === "string"',
    'j.«note¦nope» !== undefined',
    'j.id «==¦===» "7"',
    'j.id > «6¦7» && j.id <= 7',
    '/^atlas$/«i¦».test(j.title)',
    'responseBody.has("«Ada¦Bob»")',
    'postman.getResponseHeader("«Content-Type¦X-Nope»")',
    'responseHeaders["content-type"].has("«json¦xml»")',
    'j.«title¦code» === environment.title',
    'tv4.validate(j, {required: ["«id¦nope»"]})',
  ];
  const steps = await compareWithNewman([
    ...conditions.map((condition) => `tests["t"] = ${condition}`),
    'var ok = responseCode.code === 200; tests.ok = ok; if (ok) { tests.id = j.id === «7¦8» } else { tests.no = false }',
    'const { id, author: by } = j; tests.a = id === 7 && by.name === "«Ada¦Bob»"',
    'tests.has = j.hasOwnProperty("author"); if (tests.has) { a = j.author; tests.name = a.name === "«Ada¦Bob»" }',
  ]);
  expect(withFunction(steps)).toEqual([]);
});

test('conditions, loops and other plain JavaScript pass and fail where Newman does', async () => {
  await compareWithNewman([
    'if (j.tags.length) { tests.a = j.tags[0] === "«maps¦x»" } else { tests.b = false }',
    'if (j.«lent¦id») tests.a = false',
    'if (j.«tags¦nope».length > 5) tests.a = false',
    'if (j.«id¦lent») return; tests.a = j.id === 8',
    'tests.a = j.title.length === «5¦4»',
    'tests.a = !(j.«nope¦author» || {}).hasOwnProperty("name")',
    'tests.a = j.«nope¦lent» == null',
    'tests.a = false; for (var i = 0; i < j.copies.length; i++) if (j.copies[i].id === «2¦3») tests.a = true',
    'var found = false; j.tags.forEach(function (tag) { if (tag === "«big¦x»") found = true }); tests.a = found',
    'j.copies.forEach((copy) => { tests["copy " + copy.id] = copy.pages > «80¦100» })',
    'function isLong(res) { return res.pages > 100 } tests.a = isLong(j.copies[«1¦0»])',
    'var n = 0; function more() { n++ } more(); tests.a = j.copies[0].id === «n¦n - 1»',
    'var tags = j.tags; tags.sort(); tests.a = j.tags[0] === "«big¦maps»"',
    'var data = j; data = j.author; tests.a = data.«name¦title» !== undefined',
    'try { JSON.parse(«responseBody¦j.title»); tests.a = true } catch (error) { tests.a = false }',
    'tests.a = /["\']|Atlas/.test(j.title) && j.«code¦id» === pm.environment.get("seven") && "{{a}}".length === 5',
    'tests.a = «¦!»/\\d*/.test(j.title)',
    'data = j; if (data.id) tests.a = data.id === «7¦8»',
    'tests.a = j.title.has("«tl¦x»")',
    'pm.test("t", () => { if (j.id «>¦>=» 7) throw new Error("x") })',
    'pm.test("t", () => { JSON.parse(«responseBody¦j.title») })',
    'pm.test("t", () => { if (j.id) return; pm.expect.fail() }); tests.a = j.id === «7¦8»',
    'if (j.id) pm.test("t", () => pm.response.to.have.status(«200¦201»))',
  ]);
});

test("Chai's words mean the same inside a loop", async () => {
  const chains = [
    '(b.copies[1].id).to.equal(b.tags.length«¦ + 1»)',
    '(b.author).to.«eql¦equal»({name: "Ada"})',
    '(b).to.have.property("author").that.has.property("name", "«Ada¦Bob»")',
    '(b.«author¦nope»).to.not.have.property("age")',
    '(b.«tags¦author»).to.be.an("array").that.is.not.empty',
    '(b.«id¦code»).to.be.within(1, 7)',
    '(b.tags).to.have.length.above(«1¦2»)',
    '(b.title).to.have.lengthOf(«5¦4»)',
    '(b.copies).to.«deep.¦»include({id: 1, pages: 90})',
    '(b).to.include({id: «7¦8»})',
    '(b.«tags¦id»).to.not.include("x")',
    '(b.copies[0]).to.«include¦have».keys("id")',
    '(b.copies[0]).to.have.«any¦all».keys(["id", "nope"])',
    '(b.tags).to.have.members(["big"«, "maps"¦»])',
    '(b.id).to.be.oneOf([1, «7¦"7"»])',
    '(b.«id¦note»).to.exist',
    '(b.title).to.match(/^«A¦B»/)',
  ];
  await compareWithNewman(chains.map((chain) => `for (const b of [j]) pm.test("t", () => { pm.expect${chain} })`));
});

test('a variable keeps the meaning that it has in Postman', async () => {
  const first = `pm.globals.set("id", j.id); postman.setEnvironmentVariable("text", j.id);
    pm.globals.set("code", j.code); pm.globals.set("auth", "Key " + j.code.trim() + j.id.toString());
    pm.globals.set("long", j.copies.find((copy) => copy.pages > 100).id + j.tags.length);
    pm.globals.set("type", postman.getResponseHeader("Content-Type").split("/").pop())`;
  await compareWithNewman(
    [
      'tests.a = j.«code¦title» === postman.getEnvironmentVariable("text")',
      'if (j.id) tests.a = j.code «===¦!==» pm.globals.get("code")',
      'const id = pm.globals.get("id"); tests.a = [j].some((one) => one.«id¦lent» === id)',
      'pm.test("t", () => pm.expect([j.«id¦title»]).to.include(pm.globals.get("id")))',
      'tests.a = pm.globals.get("auth") === "Key 7«7¦»"',
      'tests.a = globals.type + pm.globals.get("long") === "json«4¦2»"',
      'pm.globals.set("name", j.author.name); if (j.id) tests.a = pm.globals.get("name") === "«Ada¦Bob»"',
    ],
    first,
  );
});

test('a check that depends on a line which is left out is left out too, and counted', async () => {
  const scripts = {
    library: 'var year = moment().year(); tests.a = j.id < year',
    changed: 'var n = 7; if (_.isEmpty(j)) n = 8; tests.a = j.id === n',
    returns: 'if (_.isEmpty(j)) return; tests.a = j.id === 7',
    callback: 'function look() { pm.expect(j.id).to.eql(7) } pm.sendRequest("/x", look)',
    variable: 'pm.environment.set("title", _.first(j.tags)); tests.a = j.title === environment.title',
    fallback: 'pm.globals.set("next", j.next || 1); tests.a = globals.next > 0',
    deep: `tests.a = j.id${' + 1'.repeat(4500)}`,
    constant: 'pm.expect(1 + 1).to.eql(2)',
    'added method': 'tests.a = j.tags.isEmpty()',
    schema: 'tests.a = tv4.validate(j, {requird: ["id"]})',
    'no JavaScript': 'tests["a"] = = 1',
    partly: 'for (const tag of j.tags) { tests[tag] = tag.length > 2; tests.b = _.isString(tag) }',
  };
  const items = Object.entries(scripts).map(([name, code]) => item(name, 'http://localhost:1/', PARSE + code));
  const { work, result, steps } = await importScripts([...items, item('no URL', {}, 'tests.a = true')]);
  const unchecked = Object.keys(scripts).slice(0, -1);
  expect(result.checks).toEqual({ carried: 1, total: 14, requests_left_unchecked: unchecked });
  expect(steps.filter(({ assert }) => !assert).map(({ name }) => name)).toEqual(unchecked);
  const { stdout } = await work.run(['import', 'postman', 'c.json', '--force']);
  expect(stdout).toMatch(/Carried over 1 of 14 checks\.\n.*now have none.*\n {2}library\n/);
});

test('a condition on a variable that has no value is decided at once, and said so', async () => {
  const code = 'if (!environment.quick) { tests.a = responseCode.code === 200 } else { tests.b = false }';
  const { result, steps } = await importScripts([item('a', 'http://localhost:1/', code)]);
  expect(steps[0].assert).toEqual([{ type: 'status_code', expected: 200 }]);
  expect(result).toMatchObject({
    checks: { carried: 1, total: 2 },
    not_imported: [{ reason: expect.stringContaining('conditions on {{quick}}') }, { request: 'a' }],
  });
});

test('a variable that is set on success becomes an extract, where a later request needs it', async () => {
  const code = `if (responseCode.code === 201) { var made = JSON.parse(responseBody); pm.globals.set("id", made.id) }
    if (j.error) pm.globals.set("error", j.error);
    if (j.kind === "old") pm.globals.set("old", j.id)`;
  const items = [item('a', 'http://localhost:1/', PARSE + code), item('b', 'http://localhost:1/{{id}}', '')];
  const { result, steps } = await importScripts(items);
  expect(steps[0].extract).toEqual({ id: '$.id' });
  expect(result.not_imported.map(({ reason }) => reason)).toEqual([
    expect.stringContaining('j.kind === "old"'),
    expect.stringContaining('the condition around setting {{id}}'),
  ]);
});

test("a script's credentials and comments do not reach its function", async () => {
  const code = `var unused = "hush-1"; var apiToken = "hush-2"; tests.a = responseBody.length > apiToken.length;
    if (responseBody) { /* hush-3 */ tests.b = responseBody.length > 3 }`;
  const { work, result } = await importScripts([item('a', 'http://localhost:1/', code)]);
  expect(result.checks).toMatchObject({ carried: 1, total: 2 });
  expect(work.everything('reprise') + JSON.stringify(result)).not.toContain('hush');
});
