import { asText } from '../../../json/text.ts';
import type { Json } from '../../../json/value.ts';
import { unsupported } from '../refusals.ts';
import { type Command, effectOf, keyword, parseCommand } from './commands.ts';
import { withoutLogin } from './logins.ts';
import { FrameReader } from './reader.ts';

/**
 * Reads an app's commands, and adds to each what it depends on. That follows from the app's own words alone: in a
 * pipeline the replies come too late, and recording and replay must agree however it is cut.
 */
export class CommandReader {
  private readonly frames: FrameReader;
  private db = '0';
  private resp3 = false;
  private transaction: Command[] | undefined;

  constructor(
    maxBytes: number,
    private readonly secret: (value: string) => void,
  ) {
    this.frames = new FrameReader('app', maxBytes);
  }

  push(chunk: Buffer): Command[] {
    // Redis passes over an empty command without a reply.
    const lists = this.frames.push(chunk).filter((words): words is Json[] => Array.isArray(words) && words.length > 0);
    return lists.map((words) => this.inContext(withoutLogin(parseCommand(words), this.secret)));
  }

  private inContext(given: Command): Command {
    const { command, args = [] } = given;
    if (/^(?:MONITOR|P?SYNC)$/.test(command) || (command === 'CLIENT REPLY' && keyword(args[0]) !== 'ON'))
      throw unsupported(`Redis's ${command}`);

    const { transaction } = this;
    const context: Partial<Command> = {
      ...(this.db !== '0' && effectOf(given) !== 'session' && { db: this.db }),
      ...(this.resp3 && { resp: 3 }),
    };
    if (transaction && !/^(?:EXEC|DISCARD|RESET|QUIT)$/.test(command)) {
      transaction.push(given);
      return { ...given, ...context, queued: true };
    }
    this.transaction = command === 'MULTI' ? [] : undefined;
    if (transaction && command === 'EXEC') {
      for (const queued of transaction) this.follow(queued);
      return { ...given, ...context, transaction };
    }
    this.follow(given);
    return { ...given, ...context };
  }

  private follow({ command, args: [first] = [] }: Command): void {
    if (command === 'SELECT' && first !== undefined) this.db = asText(first);
    if (command === 'HELLO' && first !== undefined) this.resp3 = first === '3';
    if (command === 'RESET') [this.db, this.resp3] = ['0', false];
  }
}
