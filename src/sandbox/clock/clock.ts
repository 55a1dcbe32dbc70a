import { mkdirSync, readFileSync, readlinkSync, renameSync, writeFileSync } from 'node:fs';
import { basename, delimiter, join } from 'node:path';
import { runningProcesses } from '../app/process-table.ts';
import { CLOCK_VARIABLE } from '../capture/hook/settings.ts';
import { findFaketime, INSTALL_FAKETIME, PYTHON_SITE } from './faketime.ts';

/** The app's clock under `--freeze-time`. It is set to a recorded moment, and runs on from there. */
export class Clock {
  /** Holds the seconds to add to the real time, which is what both libfaketime and the Node hook read. */
  private readonly file: string;

  constructor(
    private readonly scratch: string,
    /** The app runs where this machine's libraries and processes are not. */
    private readonly isContained: boolean,
    private readonly aheadMs: number,
  ) {
    this.file = join(scratch, 'clock');
  }

  set(moment: string): void {
    const seconds = (Date.parse(moment) + this.aheadMs - Date.now()) / 1000;
    writeFileSync(`${this.file}.new`, `${seconds < 0 ? '' : '+'}${seconds.toFixed(3)}\n`);
    renameSync(`${this.file}.new`, this.file);
  }

  /** What to add to the app's environment. */
  environment(env: NodeJS.ProcessEnv): Record<string, string> {
    const library = this.isContained ? undefined : findFaketime();
    if (library === undefined) return { [CLOCK_VARIABLE]: this.file };
    const site = join(this.scratch, 'python');
    mkdirSync(site, { recursive: true });
    writeFileSync(join(site, 'sitecustomize.py'), PYTHON_SITE);
    return {
      [CLOCK_VARIABLE]: this.file,
      LD_PRELOAD: [library, env.LD_PRELOAD ?? []].flat().join(':'),
      PYTHONPATH: [site, env.PYTHONPATH ?? []].flat().join(delimiter),
      FAKETIME_TIMESTAMP_FILE: this.file,
      FAKETIME_NO_CACHE: '1',
      // Timers and the age of files must not jump.
      FAKETIME_DONT_FAKE_MONOTONIC: '1',
      FAKETIME_FORCE_MONOTONIC_FIX: '0',
      NO_FAKE_STAT: '1',
    };
  }

  /** Once the app runs: each of its programs whose clock is the real one, and why. */
  problems(): string[] {
    if (this.isContained || process.platform !== 'linux') {
      return [
        `${this.isContained ? 'in a container' : 'on this system'}, --freeze-time sets the clock of Node apps only.`,
      ];
    }
    return runningProcesses().flatMap(({ pid, hasInEnvironment }) => {
      const reason = hasInEnvironment(`${CLOCK_VARIABLE}=${this.file}`) ? whyUnfrozen(pid) : undefined;
      return reason ? `--freeze-time cannot set the clock of ${reason}` : [];
    });
  }
}

function whyUnfrozen(pid: number): string | undefined {
  try {
    const name = basename(readlinkSync(`/proc/${pid}/exe`));
    const libraries = readFileSync(`/proc/${pid}/maps`, 'latin1');
    if (/^(?:node(?:js)?|(?:ba|da|z)?sh)$/.test(name)) return undefined;
    if (readFileSync(`/proc/${pid}/exe`).includes('\xff Go buildinf:', 0, 'latin1'))
      return `${name}: Go asks the kernel for the time itself.`;
    if (libraries.includes('libfaketime')) return undefined;
    return libraries.includes('.so')
      ? `${name} without libfaketime. ${INSTALL_FAKETIME}`
      : `${name}: it is statically linked.`;
  } catch {
    // It has ended meanwhile.
    return undefined;
  }
}
