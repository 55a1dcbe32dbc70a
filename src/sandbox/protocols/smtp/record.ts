import type { Effect } from '../../call.ts';
import type { RecordLink } from '../protocol.ts';
import { unsupported } from '../refusals.ts';
import { type Command, encodeReply, isPositive, parseCommand } from './codec.ts';
import { offered } from './extensions.ts';
import { canReplay, parseLogin, secretsIn, verdictOnly } from './login.ts';
import { Peer } from './peer.ts';
import { OWN_REPLIES, Session } from './session.ts';
import { GREETING, type Request } from './vocabulary.ts';

export async function record(link: RecordLink): Promise<void> {
  // The greeting's own text holds little but the time, so it would change the recording each time.
  link.begin(GREETING).end('session', { tls: link.secure });
  await new Conversation(link).run();
}

/** Each command is passed on, and its reply read, before the next. An undefined reply means that one side has closed. */
class Conversation {
  private readonly app: Peer;
  private readonly server: Peer;
  private readonly session: Session;

  constructor(private readonly link: RecordLink) {
    this.app = new Peer(link.app, link.maxBytes);
    this.server = new Peer(link.service, link.maxBytes);
    this.session = new Session(link.secure);
  }

  async run(): Promise<void> {
    const { app, server, link } = this;
    for (let line = await this.nextCommand(); line; line = await this.nextCommand()) {
      const command = parseCommand(line);
      const reply = await this.exchange(command, line);
      if (reply === undefined) return;
      this.session.answered(command, reply);
      const startsTls = command.verb === 'STARTTLS' && isPositive(reply);
      if (startsTls) app.expectHandshake();
      await app.wire.write(encodeReply(reply));
      if (startsTls) ({ app: app.wire, service: server.wire } = await link.startTls());
    }
  }

  /** A server that speaks unasked is closing an idle connection, so the app's is closed too. */
  private async nextCommand(): Promise<Buffer | undefined> {
    const idle = new AbortController();
    const watch = this.server.wire.hasBytes(idle.signal).then(() => idle.abort());
    const line = await this.app.line(idle.signal);
    idle.abort();
    await watch;
    return line;
  }

  private async exchange(command: Command, line: Buffer): Promise<string | undefined> {
    const { verb } = command;
    if (verb === 'BDAT') throw unsupported("SMTP's BDAT");
    if (OWN_REPLIES.has(verb)) return this.ask(line);
    if (verb === 'AUTH') return this.logIn(command, line);
    if (verb === 'DATA') return this.data(command, line);
    const request = this.session.requestFor(command);
    if (verb === 'EHLO' || verb === 'HELO') return this.call(request, 'session', line, offered);
    return this.call(request, verb === 'STARTTLS' ? 'session' : 'write', line);
  }

  private async logIn(command: Command, line: Buffer): Promise<string | undefined> {
    const { mechanism, answers } = parseLogin(command.argument);
    if (!canReplay(mechanism)) throw unsupported('an SMTP login other than PLAIN, LOGIN, CRAM-MD5 or OAuth');
    let reply = await this.ask(line);
    while (reply?.startsWith('334')) {
      await this.app.wire.write(encodeReply(reply));
      const answer = await this.app.line();
      if (answer === undefined) return undefined;
      answers.push(answer.toString().trim());
      reply = await this.ask(answer);
    }
    for (const secret of secretsIn(mechanism, answers)) this.link.secret(secret);
    if (reply === undefined) return undefined;
    const verdict = verdictOnly(reply);
    this.link.begin(this.session.requestFor(command)).end(isPositive(reply) ? 'session' : 'read', { reply: verdict });
    return verdict;
  }

  /** DATA by itself is recorded only when the server refuses it. */
  private async data(command: Command, line: Buffer): Promise<string | undefined> {
    const reply = await this.ask(line);
    if (!reply?.startsWith('354')) {
      this.link.begin(this.session.requestFor(command)).end('write', reply === undefined ? {} : { reply });
      return reply;
    }
    await this.app.wire.write(encodeReply(reply));
    const lines = await this.app.message();
    return lines && this.call(this.session.send(lines), 'write', Buffer.concat(lines));
  }

  private async call(
    request: Request,
    effect: Effect,
    bytes: Buffer,
    edit = (reply: string) => reply,
  ): Promise<string | undefined> {
    const call = this.link.begin(request);
    let hasAppLeft = false;
    const appLeft = () => {
      hasAppLeft = true;
      if (effect !== 'session') call.end(effect, { gave_up: 'closed' });
      this.server.wire.end();
    };
    try {
      const heard = await this.app.wire.watching(this.ask(bytes), appLeft);
      if (hasAppLeft) return undefined;
      const reply = heard === undefined ? undefined : edit(heard);
      call.end(effect, reply === undefined ? {} : { reply });
      return reply;
    } finally {
      call.abandon();
    }
  }

  private async ask(bytes: Buffer): Promise<string | undefined> {
    await this.server.wire.write(bytes);
    return this.server.reply();
  }
}
