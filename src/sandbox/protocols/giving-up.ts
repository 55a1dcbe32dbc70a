/**
 * How the app gave up on a call, as the call's response holds it under `gave_up`. Replay keeps the answer back until
 * the app does so again. A `session` call is never marked, since its answer serves every connection.
 */
export type GaveUp = 'closed' | 'cancelled';

/** What a recording holds in the place of a connection's id, which the server gives anew each time. */
export const OWN_CONNECTION = '0';

/** Replay draws ids from a range that is above a server's own, and so wide that no two connections get the same. */
export const CONNECTION_IDS = [2 ** 24, 2 ** 31] as const;

interface Cancellable {
  cancel(): void;
  /** The app asked the server for the id. In replay it gets the recorded one, and not that of the handshake. */
  hasAskedForId: boolean;
}

/** The app's open connections to one database server, by id. A query is cancelled from another connection. */
export class Cancellations {
  private readonly connections = new Map<number, Cancellable>();

  /** Returns the function to call when the connection is over. */
  enrol(id: number, cancel: () => void): () => void {
    this.connections.set(id, { cancel, hasAskedForId: false });
    return () => this.connections.delete(id);
  }

  askedForId(id: number): void {
    const connection = this.connections.get(id);
    if (connection) connection.hasAskedForId = true;
  }

  /** Whether the app can have this id only from a handshake, so that it is another in each run. */
  isFromHandshake(id: number): boolean {
    return this.connections.get(id)?.hasAskedForId === false;
  }

  /** Any connection that asked for its id may be meant by one that no handshake gave, as all got the recorded one. */
  cancel(id: number, mode: 'recording' | 'replay'): void {
    const named = this.connections.get(id);
    if (named || mode === 'recording') named?.cancel();
    else for (const { cancel, hasAskedForId } of this.connections.values()) if (hasAskedForId) cancel();
  }
}

/** In replay, lets one connection's answers wait for the app to give up. */
export class Patience {
  private waiting: { how: GaveUp; resolve(): void }[] = [];
  private isClosed = false;
  /** A cancellation takes another connection, so it can overtake the query that it is for. */
  private isCancelledEarly = false;

  get isWaiting(): boolean {
    return this.waiting.length > 0;
  }

  /** Called for each call, with how it ended while recording. Gives what its answer must wait for, if anything. */
  until(how: GaveUp | undefined): Promise<void> | undefined {
    const isOver = this.isClosed || (how === 'cancelled' && this.isCancelledEarly);
    this.isCancelledEarly = false;
    if (how === undefined || isOver) return undefined;
    return new Promise((resolve) => this.waiting.push({ how, resolve }));
  }

  cancel(): void {
    const at = this.waiting.findIndex(({ how }) => how === 'cancelled');
    if (at === -1) this.isCancelledEarly = true;
    else this.waiting.splice(at, 1)[0]?.resolve();
  }

  close(): void {
    this.isClosed = true;
    for (const { resolve } of this.waiting.splice(0)) resolve();
  }
}
