import { connect, type Socket } from 'node:net';
import { whenReady } from '../../../runner/http/dial.ts';
import { errorCode } from '../../../system/errors.ts';
import { RELAY_SOURCE_PORTS } from './network.ts';

const { first, last } = RELAY_SOURCE_PORTS;
let turn = 0;

/** A paused connection to the first of `addresses` at which something inside the namespace listens on `port`. */
export async function connectInside(addresses: readonly string[], port: number): Promise<Socket | undefined> {
  for (const address of new Set(addresses)) {
    const socket = await connectPastTheRules(address, port);
    if (socket) return socket;
  }
  return undefined;
}

async function connectPastTheRules(host: string, port: number): Promise<Socket | undefined> {
  for (let attempt = first; attempt <= last; attempt++) {
    const localPort = first + (turn++ % (last - first + 1));
    // The socket would connect to itself.
    if (localPort === port) continue;
    try {
      return await whenReady(connect({ host, port, localPort, noDelay: true, allowHalfOpen: true }).pause(), 'connect');
    } catch (error) {
      const isPortInUse = errorCode(error) === 'EADDRINUSE' || errorCode(error) === 'EADDRNOTAVAIL';
      if (!isPortInUse) break;
    }
  }
  return undefined;
}
