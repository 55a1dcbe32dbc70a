import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { alignLines } from '../../src/report/html/align.ts';
import { renderHtml } from '../../src/report/html/page.ts';
import { prettyJson } from '../../src/report/html/pretty-json.ts';
import { useBrowser } from '../support/browser.js';
import { project } from '../support/cli.js';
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
import { serve } from '../support/server.js';

const open = useBrowser();
const CLIPBOARD = { permissions: ['clipboard-read', 'clipboard-write'] };

const show = (run, options) => open(join(project({ 'report.html': renderHtml(run) }).dir, 'report.html'), options);
const texts = (page, selector) => page.locator(selector).allTextContents();
const suiteNames = async (page) => (await texts(page, '.suite .name')).map((text) => text.split(' ')[0]);
const oneFailure = (fields, details) => report([suite('a', 'failed', [failing('b', [failure(fields)], details)])]);
const showDiff = async (expected, actual) => (await show(oneFailure({ expected, actual }))).page;

describe('the page', () => {
  test('gives the verdict, then open failures, then suites, and loads nothing', async () => {
    const { page, problems, requests } = await show(sampleReport());
    expect(await texts(page, 'h1, h2')).toEqual(['2 of 5 suites failed', 'Failures 4', 'Suites 5']);
    expect(await suiteNames(page)).toEqual(['orders', 'coupons', 'search', 'health', 'users']);
    const card = await page.locator('.card').first().innerText();
    expect(card).toMatch(/orders\.yaml:14\s+- \{type: status_code, expected: 201\}/);
    expect(card).toContain('"total": 19.90');
    expect(card).toContain(ORDER_CURL);
    expect(problems).toEqual([]);
    expect(requests).toEqual([page.url()]);
  });

  test.each([
    ['All 2 suites passed', 'passed', largeReport(2, 0)],
    ['The run gave no verdict', 'failed', { ...largeReport(2, 0), error: 'interrupted' }],
    ['No suite ran', 'failed', report([])],
  ])('says "%s"', async (headline, tone, run) => {
    const { page, problems } = await show(run);
    expect(await texts(page, `.summary.${tone} h1`)).toEqual([headline]);
    expect(problems).toEqual([]);
  });

  test('shows each failure once when suites share an id', async () => {
    const { page } = await show(twinsReport());
    expect(await texts(page, '.error > span')).toEqual(['first', 'second']);
  });

  test('filters by text and by verdict, from the keyboard', async () => {
    const { page } = await show(sampleReport());
    await page.keyboard.type('/RESET connection');
    expect(await texts(page, '.card h3')).toEqual(['orders / clean up']);
    expect(await suiteNames(page)).toEqual(['orders']);
    await page.getByRole('searchbox').fill('');
    for (const key of ['Tab', 'ArrowRight', 'ArrowRight']) await page.keyboard.press(key);
    expect(await suiteNames(page)).toEqual(['coupons']);
    await page.getByRole('radio', { name: 'passed' }).check();
    expect(await texts(page, 'h2')).toEqual(['Failures 0 of 4', 'Suites 2 of 5']);
    expect(await page.getByText('No failures match').isVisible()).toBe(true);
  });

  test("opens a passed step's response", async () => {
    const { page } = await show(sampleReport());
    await page.locator('#suite-1 summary').first().press('Enter');
    await page.locator('summary.step').press('Enter');
    expect(await page.locator('#suite-1 pre').innerText()).toBe('{\n  "ok": true,\n  "uptime": 1.50\n}');
  });

  test("follows the system's theme until the toggle is used, and remembers that", async () => {
    const { page } = await show(sampleReport(), { colorScheme: 'dark' });
    const background = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
    expect(await background()).toBe('rgb(14, 17, 22)');
    await page.getByRole('button', { name: 'Dark theme', pressed: true }).click();
    await page.reload();
    expect(await background()).toBe('rgb(246, 247, 249)');
  });

  test('fits a narrow screen', async () => {
    const long = 'x'.repeat(300);
    const steps = [failing(long, [failure({ actual: long, file: long })], { url: long })];
    const { page } = await show(report([suite(long, 'failed', steps)]), { viewport: { width: 320, height: 640 } });
    await page.locator('.suite > summary').click();
    const edges = await page.$$eval('main *', (all) => all.map((element) => element.getBoundingClientRect().right));
    expect(Math.max(...edges)).toBeLessThanOrEqual(320);
  });

  test('can be read without scripts', async () => {
    const { page } = await show(sampleReport(), { javaScriptEnabled: false });
    expect(await page.locator('.card').first().innerText()).toContain('expected status 201, got 200');
    expect(await page.getByRole('button').count()).toBe(0);
  });

  test('shows markup and escapes as text on every page of a list, and copies curl exactly', async () => {
    const text = AWKWARD_TEXT;
    const problem = failure({ key: text, expected: text, error: text, file: text, source: text });
    const message = { status: 500, method: text, url: text, headers: { [text]: text }, body: text };
    const curl = `curl '${text.toWellFormed()}\r\n'`;
    const steps = Array(26).fill(failing(text, [problem], { url: text, request: message, response: message, curl }));
    const { page, problems } = await show(report([suite(text, 'failed', steps)], { error: text }), CLIPBOARD);
    await page.getByRole('button', { name: 'Show 1 more' }).click();
    const shown = '</script><!--<script><img src=x>"]]>&amp;\\u001b[31m\\u0000\\ud800\\uffff\\u202e😀';
    expect(await texts(page, '.card h3')).toEqual(Array(26).fill(`${shown} / ${shown}`));
    expect(await texts(page, '.message pre')).toEqual(Array(52).fill(shown));
    expect(await page.locator('img').count()).toBe(0);
    await page.getByRole('button', { name: 'Copy curl' }).last().click();
    await page.getByRole('button', { name: 'Copied' }).waitFor();
    expect(await page.evaluate(() => navigator.clipboard.readText())).toBe(curl);
    expect(problems).toEqual([]);
  });

  test('runs no script but its own', async () => {
    const changed = renderHtml(sampleReport()).replace('<main>', '<main><script>document.title = "ran"</script>');
    const { page, problems } = await open(join(project({ 'report.html': changed }).dir, 'report.html'));
    expect(await page.title()).toBe('2 of 5 suites failed · Reprise');
    expect(problems).toEqual([expect.stringContaining('Content Security Policy')]);
  });
});

describe('the diff', () => {
  test('marks the digit that a double would lose, and not the order of keys', async () => {
    const page = await showDiff('{"id":9007199254740993,"a":1.10}', '{"a":1.10,"id":9007199254740992,"z":0}');
    expect(await texts(page, 'td.expected')).toEqual(['  "id": 9007199254740993']);
    expect(await texts(page, 'td.actual')).toEqual(['  "id": 9007199254740992,', '  "z": 0']);
    expect(await texts(page, 'td.expected mark')).toEqual(['3']);
  });

  test('is left out for an extract, which expects no value', async () => {
    const { page } = await show(oneFailure({ type: 'extract', expected: '', actual: '{}' }));
    expect([await page.locator('.problem').count(), await page.locator('.diff').count()]).toEqual([1, 0]);
  });

  test('folds what is the same', async () => {
    const numbers = Array.from({ length: 1000 }, (_, index) => index);
    const page = await showDiff(JSON.stringify(numbers), JSON.stringify(numbers.with(500, -1)));
    expect(await texts(page, '.fold')).toEqual(['498 identical lines', '497 identical lines']);
    expect(await texts(page, 'td.actual')).toEqual(['  -1,']);
  });

  test('keeps a difference deep in a long line in view, and its character whole', async () => {
    const padding = 'x'.repeat(50_000);
    const page = await showDiff(`${padding}😀${padding}`, `${padding}😁${padding}`);
    expect(await texts(page, 'td.actual')).toEqual([`…${'x'.repeat(120)}😁${'x'.repeat(120)}…`]);
  });

  test('shows the start of two long texts that have nothing in common', async () => {
    const lines = (prefix) => Array.from({ length: 50_000 }, (_, index) => prefix + index).join('\n');
    const page = await showDiff(lines('a'), lines('b'));
    expect((await texts(page, '.diff td')).slice(0, 2)).toEqual(['a0', 'b0']);
    expect(await texts(page, '.fold')).toEqual(['49,700 more lines in report.json']);
  });

  test('loses no line of either side', () => {
    const text = fc.string({ unit: fc.constantFrom('a', 'b', '\n'), maxLength: 2000, size: 'max' });
    fc.assert(
      fc.property(text, text, (expected, actual) => {
        const rows = alignLines(expected, actual);
        const side = (name) => rows.flatMap((row) => row[name] ?? []).join('\n');
        expect([side('expected'), side('actual')]).toEqual([expected, actual]);
        expect(rows.filter((row) => row.same !== (row.expected === row.actual))).toEqual([]);
      }),
    );
  });

  test('indents JSON as JSON.stringify does, and leaves alone what is cut short or very deep', () => {
    fc.assert(
      fc.property(fc.jsonValue({ maxDepth: 10 }), (value) => {
        expect(prettyJson(JSON.stringify([value]))).toBe(JSON.stringify([value], null, 2));
      }),
    );
    expect(prettyJson('{"a":[1,')).toBeUndefined();
    expect(prettyJson('['.repeat(5000) + ']'.repeat(5000))).toBeUndefined();
  });
});

describe('a large run', () => {
  test('pages 20,000 suites and 5,000 failures, and reaches any of them', async () => {
    const { page, problems } = await show(largeReport(20_000, 5000));
    expect([await page.locator('.card').count(), await page.locator('.suite').count()]).toEqual([25, 100]);
    await page.locator('.suites .next-page').click();
    expect(await page.locator('.suite').count()).toBe(200);
    await page.locator('[type=search]').fill('suite-19999-');
    expect(await suiteNames(page)).toEqual(['suite-19999-of-many']);
    await page.goto(`${page.url()}#suite-4000-step-5`);
    expect(await page.locator('.card h3').textContent()).toBe('suite-3999-of-many / delete');
    expect(problems).toEqual([]);
  });

  test('pages the steps of one suite, and links a step to its failure', async () => {
    const steps = [...Array(200).fill(step('fine')), ...Array.from({ length: 50 }, (_, n) => failing(`bad ${n}`))];
    const { page } = await show(report([suite('long', 'failed', steps)]));
    await page.locator('.suite > summary').click();
    expect(await page.locator('.step').count()).toBe(200);
    await page.getByRole('button', { name: 'Show more steps' }).click();
    await page.getByRole('link', { name: 'See why' }).last().click();
    expect(await page.locator('.card summary:focus h3').textContent()).toBe('long / bad 49');
  });

  test('names every failure, but leaves out bodies once the page is too heavy', () => {
    const response = { status: 500, headers: {}, body: 'x'.repeat(100_000) };
    const page = renderHtml(report([suite('a', 'failed', Array(2000).fill(failing('b', [failure()], { response })))]));
    expect(page.length).toBeLessThan(40_000_000);
    expect(page.match(/<details class="card"/g).length).toBe(2000);
    expect(page.includes('too many failures to show each in full')).toBe(true);
  });
});

test('a real failing run leaves a page with the line, both values and no secret', async () => {
  const app = await serve((_, res) => res.setHeader('content-type', 'application/json').end('{"id":9007199254740992}'));
  const { dir, run } = project({
    'reprise/tests/orders.yaml': `name: orders
steps:
  - name: read <b>the</b> order
    method: GET
    url: /orders/7
    headers: {Authorization: Bearer not-for-the-page}
    assert:
      - {type: json_equal, key: $.id, expected: 9007199254740993}
`,
  });
  const { code, stdout } = await run(['test-suite', '--base-url', app.url]);
  expect(code).toBe(1);
  const [, id] = stdout.match(/test_run_id=(\S+)/);
  const { page, problems } = await open(join(dir, 'reprise/reports', id, 'report.html'));
  expect(await texts(page, 'h1, .card h3')).toEqual(['1 of 1 suite failed', 'orders / read <b>the</b> order']);
  expect(await texts(page, '.source code')).toEqual([
    'reprise/tests/orders.yaml:8',
    '- {type: json_equal, key: $.id, expected: 9007199254740993}',
  ]);
  expect(await texts(page, '.diff td')).toEqual(['9007199254740993', '9007199254740992']);
  expect(await page.locator('.command pre').textContent()).toContain(`${app.url}/orders/7`);
  expect(await page.content()).not.toContain('not-for-the-page');
  expect(problems).toEqual([]);
});
