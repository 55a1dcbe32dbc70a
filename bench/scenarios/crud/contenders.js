import { deepEqual, equal } from 'node:assert/strict';
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { BIN } from '../../../scripts/root.js';
import { STEPS_PER_SUITE, suiteSteps, suiteText } from './suite.js';

export function undici({ url, suites }) {
  return {
    name: 'undici script',
    args: [fileURLToPath(new URL('undici.js', import.meta.url)), url, String(suites.length)],
    check: (stdout) => equal(stdout.trim(), `${suites.length} passed`),
  };
}

/** curl cannot read an id from an answer, so it is told the ids, and the benchmark checks its answers afterwards. */
export function curl({ url, suites, dir }) {
  const steps = suites.flatMap((n) => suiteSteps(n, n));
  const options = steps.map(({ method, path, body }) => [
    `url = "${url}${path}"`,
    `request = ${method}`,
    'noproxy = "*"',
    'write-out = " %{response_code} %{num_connects}\\n"',
    ...(body ? [`json = ${JSON.stringify(JSON.stringify(body))}`] : []),
  ]);
  writeFileSync(join(dir, 'curl.config'), options.map((lines) => lines.join('\n')).join('\nnext\n'));
  return {
    name: 'curl',
    command: 'curl',
    args: ['--disable', '--silent', '--config', 'curl.config'],
    check(stdout) {
      const answers = stdout.trim().split('\n');
      equal(answers.length, steps.length);
      for (const [index, { status, field, expected }] of steps.entries()) {
        const [body, code, connections] = answers[index].split(' ');
        deepEqual([JSON.parse(body)[field], code, connections], [expected, String(status), index === 0 ? '1' : '0']);
      }
    },
  };
}

export function reprise({ url, suites, dir }, flags = []) {
  mkdirSync(join(dir, 'reprise/tests'), { recursive: true });
  for (const n of suites) {
    writeFileSync(join(dir, `reprise/tests/item-${String(n).padStart(7, '0')}.yaml`), suiteText(n));
  }
  return {
    name: ['Reprise', ...flags].join(' '),
    args: [BIN, 'test-suite', '--base-url', url, ...flags],
    check() {
      const report = takeReport(join(dir, 'reprise/reports'));
      equal(report.status, 'all_passed');
      equal(report.per_suite.filter((suite) => suite.passed_steps === STEPS_PER_SUITE).length, suites.length);
    },
  };
}

/** Removes the report after reading it, so that no run is judged by an earlier one's. */
function takeReport(reports) {
  const run = readdirSync(reports, { withFileTypes: true }).find((entry) => entry.isDirectory());
  const report = JSON.parse(readFileSync(join(reports, run.name, 'report.json'), 'utf8'));
  rmSync(join(reports, run.name), { recursive: true });
  return report;
}
