import type { JsonObject } from '../../../json/value.ts';
import type { RecordLink } from '../protocol.ts';
import { overLimit, unsupported } from '../refusals.ts';
import { COMMAND, commandOf } from './commands.ts';
import { connectionIdIn, FAST_AUTH_SUCCESS, readGreeting, readLogin } from './handshake.ts';
import { encodePackets, type Packet, Reader } from './packets.ts';
import { Peer } from './peer.ts';
import {
  type Column,
  isEof,
  MARK,
  type Result,
  type Rows,
  readColumn,
  readDone,
  readEof,
  readFailure,
  readRow,
  STATUS,
} from './results.ts';
import { type Admitted, type Running, Session } from './session.ts';

/** One side left in the middle of an exchange. */
class Gone extends Error {}

export async function record(link: RecordLink): Promise<void> {
  await new Conversation(link).run().catch((error) => {
    if (!(error instanceof Gone)) throw error;
  });
}

/** The protocol takes turns, so each command is passed on, and its whole answer read, before the next. */
class Conversation {
  private readonly app: Peer;
  private readonly server: Peer;
  /** The answer so far. The app gets it once the call has ended, so that a step cannot be over first. */
  private held: Buffer[] = [];
  private heldBytes = 0;
  /** Whether the app has asked, on another connection, that the running query be killed. */
  private isKilled = false;

  constructor(private readonly link: RecordLink) {
    this.app = new Peer(link.app, link.maxBytes);
    this.server = new Peer(link.service, link.maxBytes);
  }

  async run(): Promise<void> {
    const admitted = await this.logIn();
    if (admitted === undefined) return;
    const leave = this.link.cancellations.enrol(admitted.id, () => {
      this.isKilled = true;
    });
    await this.commands(new Session(admitted, this.link)).finally(leave);
  }

  private async commands(session: Session): Promise<void> {
    const closed = new AbortController();
    this.server.wire.socket.once('end', () => closed.abort()).once('close', () => closed.abort());
    for (let packet = await this.app.next(closed.signal); packet; packet = await this.app.next(closed.signal)) {
      await this.command(packet, session);
      await this.flush();
    }
  }

  /** Undefined if the server refuses. Proofs and passwords pass through, and are not looked at. */
  private async logIn(): Promise<Admitted | undefined> {
    const { link, app, server } = this;
    const greeting = await this.from(server);
    link.begin({ greeting: true }).end('session', readGreeting(greeting.payload));
    await app.send([greeting.payload], greeting.first);
    for (;;) {
      const { payload, first } = await this.from(app);
      const login = readLogin(payload);
      await server.send([payload], first);
      if (login === 'tls') {
        app.beforeTls();
        ({ app: app.wire, service: server.wire } = await link.startTls());
        continue;
      }
      const verdict = await this.authenticate();
      const status = verdict[0] === MARK.ok ? readDone(verdict).status : undefined;
      const call = link.begin({ login: login.database });
      if (status === undefined) call.end('read', readFailure(verdict));
      else call.end('session', { status });
      await this.flush();
      return status === undefined
        ? undefined
        : { id: connectionIdIn(greeting.payload), status, database: login.database };
    }
  }

  /** Passes on a switch of plugin, a request for the password and so on, up to the OK or the error. */
  private async authenticate(): Promise<Buffer> {
    for (;;) {
      const payload = await this.hear();
      if (payload[0] === MARK.ok || payload[0] === MARK.error) return payload;
      if (payload.equals(FAST_AUTH_SUCCESS)) continue;
      await this.flush();
      const reply = await this.from(this.app);
      await this.server.send([reply.payload], reply.first);
    }
  }

  private async command({ payload, first }: Packet, session: Session): Promise<void> {
    const command = commandOf(payload);
    const execution = session.execution(payload);
    if (execution?.kills !== undefined) this.link.cancellations.cancel(execution.kills, 'recording');
    this.isKilled = false;
    await this.server.send([payload], first);
    if (execution) await this.execute(execution, command === COMMAND.execute);
    else if (command === COMMAND.prepare) {
      const sql = session.toPrepare(payload);
      this.link.begin({ prepare: sql }).end('session', await this.description(sql, session));
    } else if (session.follow(payload)) await (command === COMMAND.changeUser ? this.authenticate() : this.hear());
  }

  private async execute({ request, effect, ended }: Running, isBinary: boolean): Promise<void> {
    const call = this.link.begin(request);
    const canGiveUp = effect !== 'session';
    let hasAppLeft = false;
    const appLeft = () => {
      hasAppLeft = true;
      if (canGiveUp) call.end(effect, { gave_up: 'closed' });
      this.server.wire.end();
    };
    try {
      const results = await this.app.wire.watching(this.results(isBinary), appLeft);
      const gave_up = hasAppLeft ? 'closed' : this.isKilled && 'cancelled';
      call.end(ended(results), canGiveUp && gave_up ? { gave_up, results } : results);
    } catch (error) {
      // A KILL without QUERY closes the connection, and there may be no answer before that.
      if (error instanceof Gone && canGiveUp && this.isKilled && !hasAppLeft)
        call.end(effect, { gave_up: 'cancelled' });
      call.abandon();
      throw error;
    }
  }

  private async description(sql: string, session: Session): Promise<JsonObject> {
    const head = await this.hear();
    if (head[0] === MARK.error) return readFailure(head);
    const reader = new Reader(head, 1);
    const [id, width, parameters] = [reader.integer(4), reader.integer(2), reader.integer(2)];
    session.prepared(id, sql, parameters);
    await this.columns(parameters);
    return { parameters, columns: await this.columns(width) };
  }

  private async columns(count: number): Promise<Column[]> {
    const columns: Column[] = [];
    while (columns.length < count) columns.push(readColumn(await this.hear()));
    if (count > 0) await this.hear();
    return columns;
  }

  private async results(isBinary: boolean): Promise<Result[]> {
    const results: Result[] = [];
    for (let status = STATUS.moreResults; status & STATUS.moreResults; ) {
      const head = await this.hear();
      if (head[0] === MARK.error) return [...results, readFailure(head)];
      if (head[0] === MARK.localFile) throw unsupported('LOAD DATA LOCAL');
      if (head[0] === MARK.ok) {
        const ok = readDone(head);
        results.push(ok.done);
        status = ok.status;
        continue;
      }
      const result: Rows = { columns: await this.columns(Number(new Reader(head).lengthEncoded())), rows: [] };
      let row = await this.hear();
      for (; !isEof(row) && row[0] !== MARK.error; row = await this.hear())
        result.rows.push(readRow(row, result.columns, isBinary));
      if (!isEof(row)) return [...results, { ...result, failure: readFailure(row) }];
      const end = readEof(row);
      status = end.status;
      results.push({
        ...result,
        ...(end.warnings > 0 && { warnings: end.warnings }),
        ...((status & STATUS.outParameters) !== 0 && { out_parameters: true }),
      });
    }
    return results;
  }

  private async from(peer: Peer): Promise<Packet> {
    const packet = await peer.next();
    if (packet === undefined) throw new Gone();
    return packet;
  }

  private async hear(): Promise<Buffer> {
    const { payload, first } = await this.from(this.server);
    this.held.push(encodePackets([payload], first));
    this.heldBytes += payload.length;
    if (this.heldBytes <= this.link.maxBytes) return payload;
    throw overLimit('a MySQL result', this.link.maxBytes);
  }

  private flush(): Promise<void> {
    this.heldBytes = 0;
    return this.app.wire.write(Buffer.concat(this.held.splice(0)));
  }
}
