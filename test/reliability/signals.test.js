import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { expectPlainWords, processesIn, usedProject } from './support.js';

const onLinux = test.runIf(process.platform === 'linux');

function interrupted({ work, env, atNextRequest }, args, signal) {
  const { child, finished } = work.start(args, { env });
  atNextRequest(() => child.kill(signal));
  return finished;
}

onLinux('SIGINT in a run, a recording or an update changes nothing, and leaves nothing behind', async () => {
  const used = await usedProject();
  const { work, env, commands } = used;
  for (const args of [...Object.values(commands), [...commands.record, '--capture', 'portable']]) {
    const result = await interrupted(used, args, 'SIGINT');
    expect(result.code, args.join(' ')).toBe(130);
    expectPlainWords(result, /interrupted/);
    expect([processesIn(work.dir), readdirSync(env.TMPDIR)]).toEqual([[], []]);
  }
  await used.expectWhole();
});

onLinux('SIGKILL in a run, a recording or an update changes nothing', async () => {
  const used = await usedProject();
  for (const args of Object.values(used.commands)) {
    expect((await interrupted(used, args, 'SIGKILL')).signal).toBe('SIGKILL');
  }
  await used.expectWhole();
});
