import type { ChildProcess } from 'node:child_process';
import { finished } from 'node:stream/promises';
import { sleep } from '../../system/sleep.ts';

const TAIL_CHARACTERS = 16_000;
const TAIL_LINES = 30;
const DRAIN_MS = 200;

/** Passes on a child's output. The function returned waits for the last of it, and lets go of the pipes. */
export function followOutput(child: ChildProcess, onOutput: (text: string) => void): () => Promise<void> {
  const pipes = [child.stdout, child.stderr].flatMap((pipe) => pipe?.setEncoding('utf8').on('data', onOutput) ?? []);
  const drained = Promise.allSettled(pipes.map((pipe) => finished(pipe)));
  return async () => {
    // A process that we could not end may hold them open for ever.
    const done = new AbortController();
    await Promise.race([drained, sleep(DRAIN_MS, done.signal)]);
    done.abort();
    for (const pipe of pipes) pipe.destroy();
  };
}

/** The last lines of what an app has printed. */
export class OutputTail {
  private text = '';

  add(text: string): void {
    this.text += text;
    if (this.text.length <= TAIL_CHARACTERS) return;
    // Whole lines only: what is left of a secret that was cut in two could not be masked.
    this.text = this.text.slice(-TAIL_CHARACTERS).replace(/^[^\n]*/, '…');
  }

  toString(): string {
    return this.text.trimEnd().split(/\r?\n/).slice(-TAIL_LINES).join('\n');
  }
}
