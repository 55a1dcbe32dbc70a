import fc from 'fast-check';
import { expect, test } from 'vitest';
import { renderJUnit, renderJUnitError } from '../../src/report/junit.ts';
import { useBrowser } from '../support/browser.js';
import {
  AWKWARD_TEXT,
  failing,
  failure,
  largeReport,
  ORDER_CURL,
  report,
  sampleReport,
  step,
  suite,
  twinsReport,
} from '../support/sample-report.js';

const open = useBrowser();

/** Chromium's XML parser gives each element as its attributes with `tag`, `text` and `children`, or throws. */
function parseIn(page, xml) {
  return page.evaluate((source) => {
    const document = new DOMParser().parseFromString(source, 'application/xml');
    const error = document.querySelector('parsererror');
    if (error) throw new Error(error.textContent);
    const plain = (element) => ({
      ...Object.fromEntries([...element.attributes].map(({ name, value }) => [name, value])),
      tag: element.tagName,
      text: element.textContent,
      children: [...element.children].map(plain),
    });
    return plain(document.documentElement);
  }, xml);
}

const parse = async (xml) => parseIn((await open()).page, xml);
const named = (parent, name) => parent.children.find((child) => child.name === name);
const outcomes = (testsuite) => testsuite.children.map(({ children }) => children[0]?.tag ?? 'passed');

test('has a testsuite for each suite and a testcase for each step, with counts that agree', async () => {
  const root = await parse(renderJUnit(sampleReport()));
  expect(root).toMatchObject({
    tag: 'testsuites',
    tests: '11',
    failures: '1',
    errors: '2',
    skipped: '1',
    time: '1.840',
  });
  expect(root.children.map(({ name }) => name)).toEqual(['health', 'search', 'coupons', 'orders', 'users']);
  const orders = named(root, 'orders');
  expect(orders).toMatchObject({ tests: '4', failures: '1', errors: '1', skipped: '1' });
  expect(outcomes(orders)).toEqual(['passed', 'failure', 'skipped', 'error']);
  expect(named(orders, 'read it back').children[0].message).toBe('needs order_id');
});

test('a failure gives its place, the line, both values and curl', async () => {
  const testcase = named(named(await parse(renderJUnit(sampleReport())), 'orders'), 'place an order');
  expect(testcase).toMatchObject({ classname: 'orders', file: 'reprise/tests/orders.yaml', line: '9', time: '0.012' });
  const [{ text, type }] = testcase.children;
  expect(type).toBe('status_code');
  expect(text).toContain(
    [
      'reprise/tests/orders.yaml:14: expected status 201, got 200',
      '  > - {type: status_code, expected: 201}',
      '  expected: 201',
      '  actual:   200',
    ].join('\n'),
  );
  expect(text).toContain(ORDER_CURL);
});

test("a connection error and a fault of the suite's are errors, even beside a wrong answer", async () => {
  const reset = failure({ type: 'request', error: 'the connection was reset' });
  const broken = failure({ type: 'json_matches', blame: 'suite' });
  const steps = [failing('reset', [reset]), failing('both', [failure(), broken])];
  const root = await parse(renderJUnit(report([suite('a', 'buggy', steps)])));
  expect(root.children[0].children.map(({ children }) => children)).toMatchObject([
    [{ tag: 'error', type: 'request', message: 'the connection was reset' }],
    [{ tag: 'error', type: 'json_matches' }],
  ]);
});

test('a flaky suite is green and shows what failed at first', async () => {
  const search = named(await parse(renderJUnit(sampleReport())), 'search');
  expect(search).toMatchObject({ failures: '0', errors: '0' });
  expect(named(search, 'find it').children).toMatchObject([
    { tag: 'flakyFailure', message: 'expected status 201, got 500' },
    { tag: 'system-out', text: expect.stringContaining('actual:   500') },
  ]);
});

test('an interrupted run is not green, though every step passed', async () => {
  const run = report([suite('a', 'passed', [step('one')])], { error: 'interrupted', not_run_suites: 3 });
  const root = await parse(renderJUnit(run));
  expect(root).toMatchObject({ tests: '3', errors: '1', skipped: '1' });
  expect(named(root, 'reprise').children.map(({ children }) => children[0])).toMatchObject([
    { tag: 'error', message: 'interrupted' },
    { tag: 'skipped', message: '3 suites were not started' },
  ]);
});

test('a failed suite is not green when the details of its failure are missing', async () => {
  const suites = [suite('a', 'failed', [failing('one')]), suite('b', 'buggy', [])];
  const root = await parse(renderJUnit(report(suites, { failed_steps: undefined })));
  expect(root.children.map(outcomes)).toEqual([['failure'], ['error']]);
});

test('suites that share an id keep their own failures', async () => {
  const root = await parse(renderJUnit(twinsReport()));
  expect(root.children.map(({ children }) => children[0].children[0]?.message)).toEqual([undefined, 'first', 'second']);
});

test('a run that could not start is one erroring testcase', async () => {
  const message = 'no suite matches "<a>"\r\n\ttry --label';
  const root = await parse(renderJUnitError(message));
  expect(root).toMatchObject({ tests: '1', errors: '1' });
  expect(root.children[0].children).toMatchObject([{ tag: 'testcase', children: [{ message, text: message }] }]);
});

function reportSaying(text) {
  const problem = failure({ type: text, expected: text, actual: text, error: text, file: text, source: text });
  const steps = [failing(text, [problem], { url: text }), step(text, { status: 'skipped', reason: text })];
  return report([suite(text, 'failed', steps), suite(text, 'flaky', steps)], { error: text });
}

test('characters that XML forbids are spelled out, and the rest kept', async () => {
  const root = await parse(renderJUnit(reportSaying(AWKWARD_TEXT)));
  const shown = '</script><!--<script><img src=x>"]]>&amp;\\u001b[31m\\u0000\\ud800\\uffff\u202e😀';
  expect(root.children[0].name).toBe(shown);
  expect(root.children[0].children[0].text).toContain(`actual:   ${shown}`);
});

test('is well-formed for any UTF-16 code units', async () => {
  const { page } = await open();
  const edges = fc.constantFrom(...AWKWARD_TEXT.split(''), '\r', '\ufffe', '\udc00', '\u0085');
  const unit = fc.oneof(edges, fc.nat(0xffff).map(String.fromCharCode));
  const everyUnit = Array.from({ length: 0x10000 }, (_, code) => String.fromCharCode(code)).join('');
  expect((await parseIn(page, renderJUnitError(everyUnit))).errors).toBe('1');
  await fc.assert(
    fc.asyncProperty(fc.string({ unit }), async (text) => {
      const xml = renderJUnit(reportSaying(text));
      expect(xml.isWellFormed()).toBe(true);
      expect((await parseIn(page, xml)).tests).toBe('5');
    }),
  );
});

test('holds all of 100,000 steps', () => {
  const xml = renderJUnit(largeReport(20_000, 5000));
  expect(xml.match(/<testcase /g).length).toBe(100_000);
  expect(xml.match(/<failure /g).length).toBe(5000);
});
