import { spawn } from 'node:child_process';
import { expect, test } from 'vitest';
import { measure } from '../../bench/measure.js';
import { verdicts } from '../../bench/print.js';
import { crud } from '../../bench/scenarios/crud/index.js';
import { cleanEnv, collect, ROOT } from '../support/cli.js';

test('the benchmark gives a row for each contender', async () => {
  const args = ['bench/run.js', '10', '--repeats', '1', '--scenario', 'crud', '--no-peers'];
  const { code, stdout, stderr } = await collect(spawn(process.execPath, args, { cwd: ROOT, env: cleanEnv() }));

  expect(code, stderr).toBe(0);
  expect(stdout).toMatch(/\| 10 +\| undici script +\| \d.*\| 1\.00 +\| \d+/);
  expect(stdout).toMatch(/\| 10 +\| curl +\| \d/);
  expect(stdout).toMatch(/\| 10 +\| Reprise +\| \d/);
});

test('a contender that exits 0 without making the requests is refused', async () => {
  const idle = { name: 'idle', args: ['--eval', '0'], check() {} };
  const scenario = { setUp: async (size, dir) => ({ ...(await crud.setUp(size, dir, {})), contenders: [idle] }) };

  await expect(measure(scenario, 5, 1)).rejects.toThrow('idle did not do all of the work');
});

test('each mark that was measured is met or missed', () => {
  const marks = [5, 10, 20].map((size) => ({ text: `at ${size}`, figure: (ms) => ms(size, 'a'), most: 2 }));
  const rows = [
    { size: 5, contender: 'a', medianMs: 3 },
    { size: 10, contender: 'a', medianMs: 1.5 },
  ];
  expect(verdicts(marks, rows)).toEqual(['at 5: missed (3.00)', 'at 10: met (1.50)']);
});
