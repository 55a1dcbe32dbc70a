import { EventEmitter } from 'node:events';

/**
 * As much of a socket as a `Wire` uses. A real stream defers its events, so that a conversation would need a turn of
 * the event loop, and with it a system call, for each piece.
 */
export class MemorySocket extends EventEmitter {
  readable = true;
  writable = true;
  #unread = [];
  #hasEnded = false;

  get readableLength() {
    return this.#unread.reduce((sum, bytes) => sum + bytes.length, 0);
  }

  get isAwaited() {
    return this.listenerCount('readable') > 0;
  }

  /** Bytes from the other side, or null for its end. */
  push(bytes) {
    if (bytes) this.#unread.push(bytes);
    else this.#hasEnded = true;
    if (this.#unread.length > 0) this.emit('readable');
    else this.#endIfDue();
  }

  read() {
    // A copy, as some protocols change what passes.
    const bytes = this.#unread.length > 0 ? Buffer.concat(this.#unread.splice(0)) : null;
    this.#endIfDue();
    return bytes;
  }

  unshift(bytes) {
    this.#unread.unshift(bytes);
  }

  write() {
    return true;
  }

  end() {
    this.writable = false;
  }

  #endIfDue() {
    if (!this.#hasEnded || !this.readable) return;
    this.readable = false;
    this.emit('end');
  }
}
