import { connect, isIP, type LookupFunction, type Socket } from 'node:net';

/** Opens a TCP connection. The sandbox puts its own in place of this, to reach an app inside a namespace. */
export type Dial = (host: string, port: number, signal?: AbortSignal) => Promise<Socket>;

export function isLoopback(host: string): boolean {
  return /^(?:(?:.+\.)?localhost\.?|127(?:\.\d+){3}|0\.0\.0\.0|::1?|::ffff:(?:127[.\d]+|7f[\da-f]{2}:[\da-f]+))$/i.test(
    host,
  );
}

/** Many hosts files name only one of the two, while the app may listen on the other. */
const bothLoopbacks: LookupFunction = (_host, _options, done) =>
  process.nextTick(done, null, [
    { address: '127.0.0.1', family: 4 },
    { address: '::1', family: 6 },
  ]);

export const dialDirectly: Dial = (host, port, signal) => {
  const lookup = !isIP(host) && isLoopback(host) ? bothLoopbacks : undefined;
  return whenReady(connect({ host, port, noDelay: true, autoSelectFamily: true, lookup }), 'connect', signal);
};

/** Waits for a socket's `event`; aborting before that destroys the socket, and afterwards leaves it alone. */
export function whenReady<T extends Socket>(socket: T, event: string, signal?: AbortSignal): Promise<T> {
  return new Promise((resolve, reject) => {
    const abort = () => socket.destroy(new Error('the connection attempt was given up'));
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
