import { ADDRCONFIG } from 'node:dns';
import { lookup } from 'node:dns/promises';
import { connect, isIP, type Socket } from 'node:net';

/** Opens a TCP connection. The sandbox puts its own in place of this, to reach an app inside a namespace. */
export type Dial = (host: string, port: number, signal?: AbortSignal) => Promise<Socket>;

export function isLoopback(host: string): boolean {
  return /^(?:(?:.+\.)?localhost\.?|127(?:\.\d+){3}|0\.0\.0\.0|::1?|::ffff:(?:127[.\d]+|7f[\da-f]{2}:[\da-f]+))$/i.test(
    host,
  );
}

/** How long one address has to itself before the next is tried beside it (RFC 8305, 5). */
const HEAD_START_MS = 250;
const GIVEN_UP = 'the connection attempt was given up';

export const dialDirectly: Dial = async (host, port, signal) => {
  if (isIP(host)) return whenReady(connect({ host, port, noDelay: true }), 'connect', signal);
  // Many hosts files name only one of the two loopback addresses, while the app may listen on the other.
  return dialAny(isLoopback(host) ? ['127.0.0.1', '::1'] : await addressesOf(host, signal), port, signal);
};

/** IPv4 and IPv6 take turns, so that a family that does not work costs only one head start. */
async function addressesOf(host: string, signal?: AbortSignal): Promise<string[]> {
  const found = await new Promise<{ address: string; family: number }[]>((resolve, reject) => {
    const abort = () => reject(new Error(GIVEN_UP));
    signal?.addEventListener('abort', abort);
    lookup(host, { all: true, hints: process.platform === 'win32' ? 0 : ADDRCONFIG })
      .then(resolve, reject)
      .finally(() => signal?.removeEventListener('abort', abort));
  });
  const preferred = found.filter(({ family }) => family === found[0]?.family);
  const others = found.filter((one) => !preferred.includes(one));
  return found.flatMap((_one, index) => [preferred[index]?.address ?? [], others[index]?.address ?? []].flat());
}

/**
 * The first connection that succeeds. Node's `autoSelectFamily` closes an attempt when its head start is over, even one
 * that has succeeded while this process was busy. Here every attempt stays open.
 */
function dialAny(addresses: readonly string[], port: number, signal?: AbortSignal): Promise<Socket> {
  return new Promise((resolve, reject) => {
    const attempts: Socket[] = [];
    const errors: NodeJS.ErrnoException[] = [];
    let failures = 0;
    let timer: NodeJS.Timeout | undefined;
    let isOver = false;
    const finish = (outcome: Socket | Error) => {
      if (isOver) return;
      isOver = true;
      clearTimeout(timer);
      signal?.removeEventListener('abort', abort);
      for (const socket of attempts) if (socket !== outcome) socket.destroy();
      if (outcome instanceof Error) reject(outcome);
      else resolve(outcome);
    };
    const abort = () => finish(new Error(GIVEN_UP));
    const tryNext = () => {
      const index = attempts.length;
      const host = addresses[index];
      if (isOver || host === undefined) return;
      clearTimeout(timer);
      // Timers run before sockets are looked at, so an attempt that has succeeded meanwhile is given its turn first.
      timer = setTimeout(() => setImmediate(tryNext), HEAD_START_MS);
      const socket = connect({ host, port, noDelay: true });
      attempts.push(socket);
      socket.once('connect', () => finish(socket));
      socket.on('error', (error) => {
        errors[index] = error;
        if (++failures < addresses.length) tryNext();
        else finish(failures === 1 ? error : Object.assign(new AggregateError(errors), { code: errors[0]?.code }));
      });
    };
    signal?.addEventListener('abort', abort);
    tryNext();
  });
}

/** Waits for a socket's `event`; aborting before that destroys the socket, and afterwards leaves it alone. */
export function whenReady<T extends Socket>(socket: T, event: string, signal?: AbortSignal): Promise<T> {
  return new Promise((resolve, reject) => {
    const abort = () => socket.destroy(new Error(GIVEN_UP));
    signal?.addEventListener('abort', abort);
    socket.on('error', reject).once(event, () => {
      signal?.removeEventListener('abort', abort);
      resolve(socket);
    });
  });
}

/** A URL's host as sockets want it: an IPv6 address without its brackets. */
export function endpointOf(url: URL): [host: string, port: number] {
  return [url.hostname.replace(/^\[|\]$/g, ''), Number(url.port) || (url.protocol === 'https:' ? 443 : 80)];
}
