import { spawnSync } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { sleep } from '../../system/sleep.ts';
import { type RunningProcess, runningProcesses } from './process-table.ts';

const GRACE_MS = 3000;
const KILL_MS = 2000;
const POLL_MS = 10;

/** The name of a variable for the app's environment. It still marks a process that has left its group and its parent. */
export function newMark(): string {
  return `REPRISE_APP_${randomUUID().replaceAll('-', '')}`;
}

export function describeExit(code: number | null, signal: string | null): string {
  return signal ? `was ended by ${signal}` : `exited with code ${code}`;
}

/** A process that leads its own group, and all that came from it. Unless stopped before, it is killed when we exit. */
export class ProcessTree {
  private readonly known = new Set<string>();
  private stopping: Promise<void> | undefined;
  private readonly lastResort = () => void this.signal('SIGKILL');

  constructor(
    private readonly root: number,
    private readonly mark: string,
    private readonly alsoHolds: (pid: number) => boolean = () => false,
  ) {
    process.on('exit', this.lastResort);
  }

  stop(): Promise<void> {
    this.stopping ??= this.end();
    return this.stopping;
  }

  private async end(): Promise<void> {
    let left = this.signal('SIGTERM');
    const graceEnds = performance.now() + GRACE_MS;
    while (left > 0 && performance.now() < graceEnds + KILL_MS) {
      await sleep(POLL_MS);
      left = performance.now() < graceEnds ? this.members().length : this.signal('SIGKILL');
    }
    process.off('exit', this.lastResort);
  }

  /** Returns how many processes there may still be. */
  private signal(signal: NodeJS.Signals): number {
    if (process.platform === 'win32') {
      // Windows has no signal that asks a console program to end.
      spawnSync('taskkill', ['/pid', String(this.root), '/t', '/f'], { windowsHide: true });
      return 0;
    }
    const members = this.members();
    // Through the group, the signal also reaches a child that was forked after the list was made.
    const group = members.some(({ group }) => group === this.root) ? [-this.root] : [];
    const strays = members.filter(({ group }) => group !== this.root).map(({ pid }) => pid);
    for (const target of [...group, ...strays]) {
      try {
        process.kill(target, signal);
      } catch {
        // It has ended meanwhile, or has become another user's.
      }
    }
    return members.length;
  }

  private members(): RunningProcess[] {
    const all = runningProcesses().filter(({ pid }) => pid !== process.pid);
    const members = new Set(
      all.filter(
        (one) =>
          one.group === this.root ||
          this.known.has(one.identity) ||
          this.alsoHolds(one.pid) ||
          one.hasInEnvironment(this.mark),
      ),
    );
    for (const member of members) {
      this.known.add(member.identity);
      for (const one of all) if (one.parent === member.pid) members.add(one);
    }
    return [...members];
  }
}
