import { Socket, type TcpNetConnectOpts } from 'node:net';
import { isLoopback } from '../../../runner/http/dial.ts';
import { isListening, noteListeningPorts } from './listening.ts';
import type { HookSettings } from './settings.ts';

type Options = Partial<TcpNetConnectOpts> & { path?: string };
type Reusable = Socket & { _undestroy(): void; _handle: unknown };

const { connect } = Socket.prototype;

/** net, tls, http, http2 and fetch all connect through this one method. TLS keeps its own note of the host's name. */
export function redirectConnections({ host: ours, directoryPort, listeningFolder }: HookSettings): void {
  noteListeningPorts(listeningFolder);
  const localPorts = new Map<string, number>();

  Socket.prototype.connect = function (this: Socket, ...args: unknown[]) {
    const [options, onConnect] = readArguments(args);
    const [host, port] = [options.host || 'localhost', Number(options.port)];
    const isTcp = !options.path && typeof host === 'string' && Number.isInteger(port) && port > 0 && port < 65536;
    if (!isTcp || (isLoopback(host) && isListening(listeningFolder, port))) return Reflect.apply(connect, this, args);

    if (onConnect) this.once('connect', onConnect);
    const anySource = { localAddress: undefined, localPort: undefined, family: undefined };
    const proceed = (local: number): Socket =>
      Reflect.apply(connect, this, [local === 0 ? options : { ...options, ...anySource, host: ours, port: local }]);

    const question = JSON.stringify([host, port]);
    const known = localPorts.get(question);
    if (known !== undefined) return proceed(known);

    holdWrites(this);
    ask({ host: ours, port: directoryPort }, question).then(
      (local) => {
        localPorts.set(question, local);
        if (!this.destroyed) proceed(local);
      },
      (error: Error) => this.destroy(error),
    );
    return this;
  };
}

function readArguments(args: unknown[]): [Options, (() => void) | undefined] {
  // `net.connect` hands over its arguments as one list.
  const list: unknown[] = Array.isArray(args[0]) ? args[0] : args;
  const [first, second] = list;
  const onConnect = list.find((one): one is () => void => typeof one === 'function');
  if (typeof first === 'object' && first !== null) return [first, onConnect];
  return [{ port: Number(first), host: typeof second === 'string' ? second : undefined }, onConnect];
}

/** Puts a socket in the state that `connect` leaves it in, in which it keeps what is written until it is connected. */
function holdWrites(socket: Socket): void {
  if (socket.destroyed) {
    const used = socket as Reusable;
    used._handle = null;
    used._undestroy();
  }
  Object.assign(socket, { connecting: true, write: Socket.prototype.write });
}

function ask(directory: TcpNetConnectOpts, question: string): Promise<number> {
  return new Promise((resolve, reject) => {
    const socket: Socket = Reflect.apply(connect, new Socket(), [directory]);
    let answer = '';
    socket.on('data', (bytes) => {
      answer += bytes;
    });
    socket.on('end', () => (answer ? resolve(Number(answer)) : reject(new Error('Reprise took no connection'))));
    socket.on('error', reject).write(`${question}\n`);
  });
}
