import type { Session } from '../../flows/session.ts';
import type { Done } from '../../progress/events.ts';
import type { Paint } from '../../system/terminal.ts';
import type { FlagName, Options } from './flags.ts';

/** What a command has to say, in each format. Only the one that was asked for is made. */
export interface Answer {
  /** `verdict` is a failed run; `trouble` is a run that could not give one. */
  outcome?: 'ok' | 'verdict' | 'trouble';
  json(): unknown;
  text(paint: Paint): string;
  junit?(): string;
  /** Said on stderr, after the document. */
  problem?: string | undefined;
  done?: Done;
}

export interface Invocation {
  args: string[];
  /** From the command line alone. */
  flags: Options;
  /** Those, over the config file. */
  options: Options;
  session: Session;
}

/** A definition is light: it imports its flow only when it runs, so that `--help` stays quick. */
export interface CommandDefinition {
  /** Such as `test-gen run`. */
  name: string;
  /** Such as `[paths...]`. */
  args?: string;
  summary: string;
  example: string;
  flags: FlagName[];
  run(invocation: Invocation): Promise<Answer>;
}
