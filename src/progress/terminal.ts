import { type Paint, paintFor, printable, printableLine, takesEscapes } from '../system/terminal.ts';
import { formatDuration } from '../system/words.ts';
import type { ProgressEvent } from './events.ts';

const REDRAW_MS = 80;
const GATHER_MS = 50;
const SPINNER = '⠋⠙⠹⠸⠼⠴⠦⠧⠇⠏';
const ERASE_LINE = '\r\x1b[2K';

/** Progress for a person: one line that is redrawn on a terminal, and plain lines anywhere else. */
export class TerminalProgress {
  private readonly live: boolean;
  private readonly paint: Paint;
  private timer: NodeJS.Timeout | undefined;
  private frame = 0;
  private gathered = '';
  private gathering: NodeJS.Timeout | undefined;
  private readonly state = { total: 0, done: 0, failed: 0, current: '' };

  constructor(
    private readonly stream: NodeJS.WriteStream,
    private readonly options: { disableAnsi: boolean; verbose: boolean },
  ) {
    this.live = takesEscapes(stream, options.disableAnsi);
    this.paint = paintFor(stream, options.disableAnsi);
  }

  show({ phase, data }: ProgressEvent): void {
    if (phase === 'start') {
      Object.assign(this.state, { total: data.total_suites, done: 0, failed: 0 });
      if (this.live) this.timer ??= setInterval(() => this.draw(), REDRAW_MS).unref();
    } else if (phase === 'app_start') {
      this.state.current = `starting the app to ${data.purpose} (${data.capture} capture)`;
      if (!this.live) this.log(this.state.current);
    } else if (phase === 'suite_start') {
      this.state.current = data.suite_name;
      if (this.live && this.frame === 0) this.draw();
    } else if (phase === 'step') {
      const name = `${data.suite_name} › ${data.step_name}`;
      this.state.current = name;
      if (!this.options.verbose) return;
      this.log(
        `  ${data.status} ${printableLine(name)} (${data.actual_status ?? 'no response'}, ${formatDuration(data.duration_ms)})`,
      );
    } else if (phase === 'suite_done') {
      this.state.done++;
      if (data.verdict === 'failed' || data.verdict === 'buggy') this.state.failed++;
      if (this.live) return;
      this.logSoon(`[${this.state.done}/${this.state.total}] ${data.verdict} ${printableLine(data.suite_name)}`);
    }
  }

  /** A line that stays. */
  log(line: string): void {
    this.gathered += `${this.timer ? ERASE_LINE : ''}${line}\n`;
    this.flush();
  }

  /** Each write wakes the reader of the pipe, which takes about as long as a request to a local app. */
  private logSoon(line: string): void {
    this.gathered += `${line}\n`;
    this.gathering ??= setTimeout(() => this.flush(), GATHER_MS);
  }

  private flush(): void {
    clearTimeout(this.gathering);
    this.gathering = undefined;
    if (this.gathered !== '') this.stream.write(this.gathered);
    this.gathered = '';
  }

  warn(message: string): void {
    this.log(`${this.paint.yellow('warning:')} ${printable(message)}`);
  }

  stop(): void {
    this.flush();
    if (this.timer === undefined) return;
    clearInterval(this.timer);
    this.timer = undefined;
    this.stream.write(ERASE_LINE);
  }

  private draw(): void {
    const { total, done, failed, current } = this.state;
    const spinner = this.paint.cyan(SPINNER.charAt(this.frame++ % SPINNER.length));
    const failures = failed > 0 ? this.paint.red(`, ${failed} failed`) : '';
    // With wrapping off, a long name is cut at the edge instead of leaving a line behind at each redraw.
    const line = `${spinner} ${done}/${total} suites${failures}  ${this.paint.dim(printableLine(current).slice(0, 300))}`;
    this.stream.write(`${ERASE_LINE}\x1b[?7l${line}\x1b[?7h`);
  }
}
