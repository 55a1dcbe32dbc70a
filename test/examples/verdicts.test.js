import { linkSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { attempt, output } from '../../bench/apps/commands.js';
import { readVerdict } from '../../bench/apps/verdict.js';
import { LANGUAGES } from '../../bench/verdicts/languages/index.js';
import { inSeededOrder, mutantsAt, plant } from '../../bench/verdicts/mutants.js';
import { summary } from '../../bench/verdicts/print.js';
import { passes, tally } from '../../bench/verdicts/tally.js';

function folderWith(files) {
  const dir = mkdtempSync(join(tmpdir(), 'reprise-mutants-'));
  onTestFinished(() => rmSync(dir, { recursive: true }));
  for (const [name, text] of Object.entries(files)) writeFileSync(join(dir, name), text);
  return dir;
}

async function mutantsOf(language, dir, file) {
  const { sites, syntax } = LANGUAGES[language];
  return mutantsAt(await sites(dir, [file]), { appName: 'shop', syntax, read: () => readFileSync(join(dir, file)) });
}

const changes = (mutants) => mutants.map(({ line, before, after }) => `${line}: ${before} => ${after}`).sort();

describe('the mutator', () => {
  // The accented letter takes two bytes, so an offset counted in characters would cut the code after it wrongly.
  const SCRIPT = "// é if (no) 1\nif (a > b) pay('x', 7);\n";

  test('makes each kind of change in JavaScript, and none in a comment', async () => {
    const mutants = await mutantsOf('javascript', folderWith({ 'a.js': SCRIPT }), 'a.js');

    expect(changes(mutants)).toEqual([
      "2: 'x' => 'xX'",
      "2: 'x', 7 => 7, 'x'",
      '2: 7 => 8',
      '2: a > b => !(a > b)',
      "2: pay('x', 7); => ;",
    ]);
  });

  test('makes each kind of change in Python, and none in a docstring', async () => {
    const dir = folderWith({ 'a.py': 'def f(a):\n    """é"""\n    if a:\n        pay("""é""", True)\n' });

    expect(changes(await mutantsOf('python', dir, 'a.py'))).toEqual([
      '3: a => (not (a))',
      '4: """é""" => """éX"""',
      '4: """é""", True => True, """é"""',
      '4: True => False',
      '4: pay("""é""", True) => pass',
    ]);
  });

  test('passes over a swap that changes nothing', async () => {
    const mutants = await mutantsOf('javascript', folderWith({ 'a.js': 'const c = max(a, a);' }), 'a.js');

    expect(mutants).toEqual([]);
  });

  test('a seed decides the order, in which the kinds take turns', async () => {
    const mutants = await mutantsOf('javascript', folderWith({ 'a.js': SCRIPT.repeat(10) }), 'a.js');
    const order = inSeededOrder(mutants, '1');

    expect(inSeededOrder(mutants.toReversed(), '1')).toEqual(order);
    expect(inSeededOrder(mutants, '2')).not.toEqual(order);
    expect(changes(order)).toEqual(changes(mutants));
    expect(new Set(order.slice(0, 4).map(({ kind }) => kind)).size).toBe(4);
  });

  test('a mutant changes what the copy does, and never the installed file that it is linked to', async () => {
    const dir = folderWith({ 'installed.cjs': "console.log('é');" });
    linkSync(join(dir, 'installed.cjs'), join(dir, 'copy.cjs'));
    const printed = (file) => output([process.execPath, file], { cwd: dir });
    const mutant = (await mutantsOf('javascript', dir, 'copy.cjs')).find(({ kind }) => kind === 'constant');

    const restore = plant(dir, mutant);
    expect([await printed('copy.cjs'), await printed('installed.cjs')]).toEqual(['éX\n', 'é\n']);
    expect(() => plant(dir, mutant)).toThrow('does not fit');
    restore();
    expect(await printed('copy.cjs')).toBe('é\n');
  });
});

describe('a verdict', () => {
  const ended = (code, report) => readVerdict({ code, stdout: JSON.stringify(report), stderr: 'TypeError' });

  test('is red only when Reprise reports a failure, and not when it breaks', () => {
    const failed = { status: 'has_failures', failed_steps: [{ step_name: 'pay', error: 'no answer' }] };

    expect(ended(0, { blind_spots: [{}] })).toEqual({ verdict: 'green', blindSpots: [{}] });
    expect(ended(1, failed)).toEqual({ verdict: 'red', reason: 'pay: no answer' });
    expect(ended(1, undefined).verdict).toBe('error');
    expect(ended(2, { ok: false, error: 'record first' }).verdict).toBe('error');
    expect(ended(143, failed).verdict).toBe('error');
  });

  test('is red for a run that never ends', async () => {
    const run = await attempt([process.execPath, '--eval', 'setInterval(() => {}, 1000)'], { limitMs: 50 });

    expect(readVerdict(run).verdict).toBe('red');
  });
});

describe('the tally', () => {
  const mutant = (live, replay) => ({
    id: 'shop:a.js:2:5:condition',
    before: 'paid',
    after: '!(paid)',
    live: { verdict: live, reason: 'pay: got 402' },
    replay: replay && { verdict: replay },
    seconds: 1,
  });
  const app = (mutants, controls = ['green']) => ({
    app: 'shop',
    version: '1',
    mutants,
    controls: controls.map((verdict) => ({ name: 'replay', verdict })),
  });

  test('counts each pair of verdicts, and apart from them the mutants that did not start', () => {
    const pairs = ['red red', 'red red', 'red green', 'green red', 'green green', 'no-start', 'red error'];

    expect(tally([app(pairs.map((pair) => mutant(...pair.split(' '))))])).toEqual({
      mutants: 7,
      failLive: 4,
      bothRed: 2,
      falseGreen: 1,
      replayOnly: 1,
      bothGreen: 1,
      noStart: 1,
      noVerdict: 1,
    });
  });

  test('fails on a false green, and shows its place, its change and its live failure', () => {
    const results = [app([mutant('red', 'green')])];

    expect(passes([app([mutant('red', 'red'), mutant('green', 'red')])])).toBe(true);
    expect(passes(results)).toBe(false);
    expect(summary(results, {})).toContain(
      'False green: shop:a.js:2:5:condition\n  - paid\n  + !(paid)\n  live red: pay: got 402',
    );
  });

  test.each([[['green', 'red', 'green']], [['error']], [[]]])('refuses an app whose controls are %j', (controls) => {
    const results = [app([mutant('red', 'red')], controls)];

    expect(passes(results)).toBe(false);
    expect(tally(results).failLive).toBe(0);
    expect(summary(results, {})).toMatch(/shop 1 +\| refused/);
  });
});
