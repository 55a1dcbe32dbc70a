import { spawn } from 'node:child_process';
import { expect, test } from 'vitest';
import { measure } from '../../bench/measure.js';
import { verdicts } from '../../bench/print.js';
import { crud } from '../../bench/scenarios/crud/index.js';
import { cleanEnv, collect, ROOT } from '../support/cli.js';

test('the benchmark gives a row for each contender', async () => {
  const args = ['bench/run.js', '10', '--repeats', '1'];
  const { code, stdout, stderr } = await collect(spawn(process.execPath, args, { cwd: ROOT, env: cleanEnv() }));

  expect(code, stderr).toBe(0);
  expect(stdout).toMatch(/\| 10 +\| undici script +\| \d.*\| 1\.00 +\| \d+/);
  expect(stdout).toMatch(/\| 10 +\| Reprise +\| \d/);
});

test('a contender that exits 0 without making the requests is refused', async () => {
  const idle = { name: 'idle', args: ['--eval', '0'], check() {} };
  const scenario = { setUp: async (size, dir) => ({ ...(await crud.setUp(size, dir)), contenders: [idle] }) };

  await expect(measure(scenario, 5, 1)).rejects.toThrow('idle did not do all of the work');
});

test('each mark is met or missed by its own row', () => {
  const rows = [
    { size: 5, contender: 'Reprise', ratio: 1.5 },
    { size: 1000, contender: 'Reprise', ratio: 1.5 },
  ];
  expect(verdicts(crud.marks, rows)).toEqual([
    'Reprise within 1.2x at 5 steps: missed (1.50x)',
    'Reprise within 2x at 1,000 steps: met (1.50x)',
  ]);
});
