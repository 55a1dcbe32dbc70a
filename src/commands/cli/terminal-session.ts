import type { Session } from '../../flows/session.ts';
import type { Done, ProgressEvent } from '../../progress/events.ts';
import { ProgressFile } from '../../progress/file.ts';
import { TerminalProgress } from '../../progress/terminal.ts';
import { Secrets } from '../../system/secrets.ts';
import type { Options } from './flags.ts';

/** A session whose progress goes to stderr and to the progress file. */
export class TerminalSession implements Session {
  readonly secrets = new Secrets();
  private file: ProgressFile | undefined;
  private terminal: TerminalProgress | undefined;
  private settings: Options = {};

  constructor(readonly signal: AbortSignal) {}

  get options(): Options {
    return this.settings;
  }

  /** Called again as more becomes known: from a glance at the arguments, from the flags, and from the config file. */
  configure(options: Options): void {
    this.settings = options;
    this.terminal = undefined;
    for (const [, value] of options.secret ?? []) this.secrets.add(value);
    if (options.progressFile !== undefined) this.file ??= new ProgressFile(options.progressFile);
  }

  progress(event: ProgressEvent): void {
    this.file?.write(event);
    this.display().show(event);
  }

  warn(message: string): void {
    this.display().warn(this.secrets.mask(message));
  }

  /** Ends the live line and the progress file. Nothing is written to either afterwards. */
  finish(done: Done): void {
    this.terminal?.stop();
    this.file?.write({ phase: 'done', data: done });
    if (this.file?.failure) this.warn(this.file.failure.message);
  }

  private display(): TerminalProgress {
    const { disableAnsi = false, verbose = false } = this.settings;
    this.terminal ??= new TerminalProgress(process.stderr, { disableAnsi, verbose });
    return this.terminal;
  }
}
