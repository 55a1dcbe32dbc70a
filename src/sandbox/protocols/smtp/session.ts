import { type Command, isPositive, unstuffed } from './codec.ts';
import { parseMessage } from './mime.ts';
import type { Request } from './vocabulary.ts';

/** A pool sends these on its own schedule, so they are not recorded, and replay answers them by itself. */
export const OWN_REPLIES = new Map([
  ['NOOP', '250 OK'],
  ['RSET', '250 OK'],
  ['QUIT', '221 Bye'],
]);

/** Their argument is the name of the app's machine, or a login. */
const WITHOUT_ARGUMENT = ['EHLO', 'HELO', 'AUTH', 'STARTTLS'];
/** SIZE varies with the ids in the message, which is compared itself. AUTH names the login. */
const UNCOMPARED_PARAMETERS = / (?:SIZE|AUTH)=\S*(?=[^>]*$)/gi;

/** What a connection remembers, followed in the same way while recording and in replay. */
export class Session {
  private isLoggedIn = false;
  private from = '';
  private to: string[] = [];

  constructor(private isSecure: boolean) {}

  get hasRecipients(): boolean {
    return this.to.length > 0;
  }

  requestFor({ verb, argument }: Command): Request {
    if (WITHOUT_ARGUMENT.includes(verb))
      return { command: verb, ...(verb === 'EHLO' && this.isSecure && { connection: { tls: true } }) };
    const connection: Request['connection'] = {
      ...(this.isSecure && { tls: true }),
      ...(this.isLoggedIn && { logged_in: true }),
    };
    if (verb === 'DATA') return { command: verb, envelope: { from: this.from, to: [...this.to] }, connection };
    return { command: verb, argument: argument.replace(UNCOMPARED_PARAMETERS, ''), connection };
  }

  /** The call that sends the message in these lines. It ends the mail transaction. */
  send(lines: readonly Buffer[]): Request {
    const request = { ...this.requestFor({ verb: 'DATA', argument: '' }), message: parseMessage(unstuffed(lines)) };
    this.to = [];
    return request;
  }

  answered({ verb, argument }: Command, reply: string): void {
    if (!isPositive(reply)) return;
    const address = /<(.*?)>/.exec(argument)?.[1] ?? argument;
    if (verb === 'AUTH') this.isLoggedIn = true;
    if (verb === 'STARTTLS') [this.isSecure, this.isLoggedIn] = [true, false];
    if (verb === 'MAIL') this.from = address;
    if (verb === 'RCPT') this.to.push(address);
    if (['MAIL', 'RSET', 'EHLO', 'HELO', 'STARTTLS'].includes(verb)) this.to = [];
  }
}
