import { cpSync } from 'node:fs';
import { join, sep } from 'node:path';
import { expect } from 'vitest';
import { project, ROOT } from '../support/cli.js';

/** A temporary copy of a folder in examples/, without the reports of runs made there by hand. */
export function example(name) {
  const copy = project();
  const filter = (path) => !path.endsWith(`reprise${sep}reports`);
  cpSync(join(ROOT, 'examples', name), copy.dir, { recursive: true, filter });

  /** Replaces text that occurs once in a file, and returns the number of its line. */
  const edit = (file, from, to) => {
    const [before, ...after] = copy.read(file).split(from);
    expect(after, `occurrences of ${from}`).toHaveLength(1);
    copy.write(file, before + to + after[0]);
    return before.split('\n').length;
  };
  return { ...copy, edit };
}

/** Expects a `--json` run to have passed exactly these suites, given as name and number of steps. */
export function expectPassed(result, suites) {
  expect(result.code, result.stdout + result.stderr).toBe(0);
  const passed = result.json.per_suite.map((suite) => [suite.suite_name, suite.passed_steps]);
  expect(Object.fromEntries(passed)).toEqual(suites);
}

/** Expects a text run to have failed at `place` (file:line), with both values shown after it. */
export function expectFailure(result, { place, expected, actual }) {
  expect(result.code, result.stdout + result.stderr).toBe(1);
  expect(result.stdout).toMatch(new RegExp(`${place}\\b`));
  const message = result.stdout.slice(result.stdout.indexOf(place));
  expect(message).toMatch(new RegExp(`expected.*${expected}`, 'i'));
  expect(message).toMatch(new RegExp(`actual.*${actual}`, 'i'));
}
