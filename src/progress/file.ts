import { closeSync, mkdirSync, openSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { cannotWrite } from '../system/files.ts';
import type { ProgressEvent } from './events.ts';

/** NDJSON for callers that poll `tail -n 1`. Each line is one synchronous write, so it is there whole and at once. */
export class ProgressFile {
  private descriptor: number | undefined;
  /** Set when a line could not be written; the run goes on, and says so at its end. */
  failure: Error | undefined;

  constructor(private readonly path: string) {
    try {
      mkdirSync(dirname(path), { recursive: true });
      this.descriptor = openSync(path, 'w');
    } catch (error) {
      throw cannotWrite(path, error);
    }
  }

  write({ phase, data }: ProgressEvent): void {
    if (this.descriptor === undefined) return;
    try {
      writeFileSync(this.descriptor, `${JSON.stringify({ ts: new Date().toISOString(), phase, data })}\n`);
    } catch (error) {
      this.failure ??= cannotWrite(this.path, error);
    }
    if (phase !== 'done') return;
    closeSync(this.descriptor);
    this.descriptor = undefined;
  }
}
