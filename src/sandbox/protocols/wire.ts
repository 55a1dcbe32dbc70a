import type { Duplex } from 'node:stream';

/** How much is read ahead to find a connection's end. An app that sends more than this has not given up. */
const MAX_AHEAD = 2 ** 20;

/** One side of a connection, read when the reader is ready. A reset counts as its end. */
export class Wire {
  private hold: Promise<unknown> | undefined;
  /** What `closes` had to read, which is still to be handed out. */
  private ahead: Buffer | undefined;

  constructor(readonly socket: Duplex) {
    socket.on('error', () => {});
  }

  /** The bytes that have come, or undefined at the end, and when `signal` ends the wait. */
  async read(signal?: AbortSignal): Promise<Buffer | undefined> {
    const { ahead } = this;
    this.ahead = undefined;
    return ahead ?? ((await this.hasBytes(signal)) ? (this.socket.read() as Buffer) : undefined);
  }

  /** Resolves to true when the other side has closed, and to false once `signal` is aborted. No byte is lost. */
  async closes(signal?: AbortSignal): Promise<boolean> {
    const { socket } = this;
    while (socket.readable && !signal?.aborted) {
      // A stream tells of its end only when all that came before has been read.
      if ((this.ahead?.length ?? 0) > MAX_AHEAD) await this.first(['close'], signal);
      else if ((await this.hasBytes(signal)) && !signal?.aborted)
        this.ahead = Buffer.concat([this.ahead ?? Buffer.alloc(0), socket.read() as Buffer]);
    }
    return !signal?.aborted;
  }

  /** Resolves as `work` does, and calls `onClose` if the other side closes before that. */
  async watching<T>(work: Promise<T>, onClose: () => void): Promise<T> {
    const done = new AbortController();
    const watch = this.closes(done.signal).then((isClosed) => isClosed && onClose());
    try {
      return await work;
    } finally {
      done.abort();
      await watch;
    }
  }

  /** Waits for bytes without taking them. False at the end, and when `signal` is aborted. */
  async hasBytes(signal?: AbortSignal): Promise<boolean> {
    const { socket } = this;
    while (socket.readableLength === 0 && socket.readable && !signal?.aborted) {
      await this.first(['readable', 'end', 'close'], signal);
      // An ended stream emits `end` only once it has been read from.
      if (socket.readableLength === 0) socket.read();
    }
    return socket.readableLength > 0 && !socket.destroyed;
  }

  /** Puts bytes back, to be read first. */
  unread(bytes: Buffer): void {
    if (bytes.length > 0) this.socket.unshift(bytes);
  }

  /** Keeps back whatever is written next, until `due` has resolved. */
  holdUntil(due: Promise<void>): void {
    this.hold = Promise.all([this.hold, due]);
  }

  /** Resolves when there is room for more; at once while no more than `backlog` bytes wait for the other side. */
  async write(bytes: Buffer, backlog = 0): Promise<void> {
    const { socket, hold } = this;
    if (hold) await hold;
    if (this.hold === hold) this.hold = undefined;
    if (socket.writable && !socket.write(bytes) && socket.writableLength > backlog)
      await this.first(['drain', 'close']);
  }

  /** What has been written still goes out. */
  end(): void {
    this.socket.end();
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<Buffer> {
    for (let bytes = await this.read(); bytes; bytes = await this.read()) yield bytes;
  }

  private first(events: string[], signal?: AbortSignal): Promise<void> {
    return new Promise((resolve) => {
      const done = () => {
        for (const event of events) this.socket.off(event, done);
        signal?.removeEventListener('abort', done);
        resolve();
      };
      for (const event of events) this.socket.on(event, done);
      signal?.addEventListener('abort', done);
    });
  }
}

/** Waits for both directions of a relay. The service may still answer after the app has said its last. */
export async function untilAnswered(asking: Promise<void>, answering: Promise<void>): Promise<void> {
  await Promise.race([answering, asking.then(() => answering)]);
}
