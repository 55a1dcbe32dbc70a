import { equal } from 'node:assert/strict';
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { BIN } from '../../../scripts/root.js';
import { STEPS_PER_SUITE, suiteText } from './suite.js';

export function undici({ url, suites }) {
  return {
    name: 'undici script',
    args: [fileURLToPath(new URL('undici.js', import.meta.url)), url, String(suites.length)],
    check: (stdout) => equal(stdout.trim(), `${suites.length} passed`),
  };
}

export function reprise({ url, suites, dir }) {
  mkdirSync(join(dir, 'reprise/tests'), { recursive: true });
  for (const n of suites) {
    writeFileSync(join(dir, `reprise/tests/item-${String(n).padStart(7, '0')}.yaml`), suiteText(n));
  }
  return {
    name: 'Reprise',
    args: [BIN, 'test-suite', '--base-url', url],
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
