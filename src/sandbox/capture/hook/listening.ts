import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { Server } from 'node:net';
import { join } from 'node:path';

/** Notes in `folder` each port on which this process listens, for the app's other processes to see as well. */
export function noteListeningPorts(folder: string): void {
  const { emit } = Server.prototype;
  const notes = new WeakMap<Server, string>();
  Server.prototype.emit = function (this: Server, event: string, ...args: unknown[]) {
    try {
      const address = event === 'listening' ? this.address() : null;
      if (address && typeof address === 'object') notes.set(this, join(folder, String(address.port)));
      const note = notes.get(this);
      if (note && event === 'listening') writeFileSync(note, String(process.pid));
      if (note && event === 'close') rmSync(note);
    } catch {
      // The app must go on even when it may not write there.
    }
    return Reflect.apply(emit, this, [event, ...args]);
  };
}

export function isListening(folder: string, port: number): boolean {
  try {
    // Signal 0 only asks whether the process is still there.
    return process.kill(Number(readFileSync(join(folder, String(port)), 'latin1')), 0);
  } catch {
    return false;
  }
}
