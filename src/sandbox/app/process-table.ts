import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync, readlinkSync } from 'node:fs';

export interface RunningProcess {
  pid: number;
  parent: number;
  group: number;
  /** Tells a process from a later one that was given the same id. */
  identity: string;
  hasInEnvironment(text: string): boolean;
}

/** Every process but the zombies, which hold no port and cannot be killed. Not for Windows. */
export function runningProcesses(): RunningProcess[] {
  return process.platform === 'linux' ? fromProc() : fromPs();
}

export function networkNamespaceOf(pid: number): string {
  return orNothing(() => readlinkSync(`/proc/${pid}/ns/net`));
}

function fromProc(): RunningProcess[] {
  return readdirSync('/proc').flatMap((name) => {
    const read = (file: string) => orNothing(() => readFileSync(`/proc/${name}/${file}`, 'latin1'));
    const stat = /^\d+$/.test(name) ? read('stat') : '';
    // The program's name comes before these, in brackets, and may hold anything.
    const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
    const [state, parent, group] = fields;
    const [threads, started] = [fields[17], fields[19]];
    // A process shows as a zombie once its first thread has ended, while the others may still hold its sockets.
    if (stat === '' || (state === 'Z' && Number(threads) <= 1)) return [];
    return {
      pid: Number(name),
      parent: Number(parent),
      group: Number(group),
      identity: `${name} ${started}`,
      hasInEnvironment: (text) => read('environ').includes(text),
    };
  });
}

function fromPs(): RunningProcess[] {
  const withEnvironment = process.platform === 'darwin' ? '-E' : '-e';
  const { stdout } = spawnSync('ps', ['-Aww', withEnvironment, '-o', 'pid=,ppid=,pgid=,stat=,lstart=,command='], {
    encoding: 'latin1',
    env: { ...process.env, LC_ALL: 'C' },
    maxBuffer: 2 ** 28,
  });
  const rows = (stdout ?? '').matchAll(/^ *(\d+) +(\d+) +(\d+) +[^Z\s]\S* +(.{24})(.*)$/gm);
  return [...rows].map(([, pid, parent, group, started, command = '']) => ({
    pid: Number(pid),
    parent: Number(parent),
    group: Number(group),
    identity: `${pid} ${started}`,
    hasInEnvironment: (text) => command.includes(text),
  }));
}

/** A process may end at any moment, or belong to somebody else. */
function orNothing(read: () => string): string {
  try {
    return read();
  } catch {
    return '';
  }
}
