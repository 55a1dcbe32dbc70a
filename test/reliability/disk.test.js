import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { project } from '../support/cli.js';
import { serve } from '../support/server.js';
import { get, suiteFiles } from '../support/suites.js';
import { canMount, expectPlainWords, processesIn, usedProject, withMounts } from './support.js';

const SMALL_DISK = 'cp -R reprise before; mount -t tmpfs -o size=2m tmpfs reprise; cp -R before/. reprise';
const READ_ONLY = 'mount --bind reprise reprise; mount -o remount,bind,ro reprise';

test.runIf(canMount)('a disk that fills up in a run, a recording or an update loses nothing', async () => {
  const used = await usedProject();
  const { path, run } = await withMounts(used, SMALL_DISK);
  const files = () => readdirSync(path('reprise'), { recursive: true }).sort();
  const before = files();
  const fill = () => expect(() => writeFileSync(path('reprise/filler'), Buffer.alloc(2 ** 21))).toThrow('ENOSPC');
  for (const args of Object.values(used.commands)) {
    used.atNextRequest(fill);
    const result = await run(args);
    expect(result.code, args.join(' ')).toBe(2);
    expectPlainWords(result, /disk is full/);
    rmSync(path('reprise/filler'));
    expect([files(), processesIn(used.work.dir)]).toEqual([before, []]);
  }
  await used.expectWhole(run, (name) => readFileSync(path(name), 'utf8'));
  expect((await run(used.replay)).code).toBe(0);
});

test.runIf(canMount)('a folder that turns read-only in a run, a recording or an update loses nothing', async () => {
  const used = await usedProject();
  const { path, run, shell } = await withMounts(used, 'true');
  const files = () => readdirSync(path('reprise'), { recursive: true }).sort();
  const before = files();
  for (const args of Object.values(used.commands)) {
    used.atNextRequest(() => shell(READ_ONLY));
    const result = await run(args);
    expect(result.code, args.join(' ')).toBe(2);
    expectPlainWords(result, /reprise\/.*read-?only/);
    shell('umount reprise');
    expect([files(), processesIn(used.work.dir)]).toEqual([before, []]);
  }
  await used.expectWhole(run);
});

test.runIf(canMount)('a read-only folder is named as the trouble, and can still be read', async () => {
  const used = await usedProject();
  const { run } = await withMounts(used, READ_ONLY);
  for (const args of Object.values(used.commands)) {
    const result = await run(args);
    expect(result.code, args.join(' ')).toBe(2);
    expectPlainWords(result, /reprise\/.*read-?only/);
    expect(processesIn(used.work.dir)).toEqual([]);
  }
  await used.expectWhole(run);
});

test.runIf(canMount).for([
  [READ_ONLY, /reprise\/reports: the file system is read-only/],
  [`${SMALL_DISK}; cat /dev/zero >reprise/filler 2>&- || true`, /reprise\/reports: the disk is full/],
])('a first run that cannot write sends nothing, and leaves no empty .gitignore (%#)', async ([script, words]) => {
  const app = await serve(() => ({}));
  const { path, run } = await withMounts({ work: project(suiteFiles({ a: [get('/')] })) }, script);
  expectPlainWords(await run(['test-suite', '--base-url', app.url]), words);
  expect([app.requests, existsSync(path('reprise/reports/.gitignore'))]).toEqual([[], false]);
});
