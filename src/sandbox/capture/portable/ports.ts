import { once } from 'node:events';
import { type AddressInfo, createServer, type Server, type Socket } from 'node:net';
import { createInterface } from 'node:readline';
import { endpointOf, isLoopback } from '../../../runner/http/dial.ts';
import type { Destination } from '../../call.ts';
import { acceptBacklog, BACKLOG } from '../backlog.ts';
import type { Launch } from '../capture.ts';

export const LOCAL = '127.0.0.1';

/** Where the ports are, as this machine and as the app see it. */
export interface Place {
  listenOn: string;
  reachedAs: string;
  /** Whether a destination lies beside the app, out of our reach. */
  isOwn(destination: Destination): boolean;
}

/** A port on loopback for each destination, so that the port on which a connection arrives says where it was going. */
export class LocalPorts {
  private readonly byDestination = new Map<string, Promise<number>>();
  private readonly servers = new Map<number, Server>();
  private readonly sockets = new Set<Socket>();
  private accepted = 0;

  constructor(
    private readonly launch: Pick<Launch, 'appUrl' | 'onConnection'>,
    readonly place: Place = { listenOn: LOCAL, reachedAs: LOCAL, isOwn: () => false },
  ) {}

  /** The app itself, or a port of ours: a connection to it goes there as it is. */
  isDirect({ host, port }: Destination): boolean {
    const [appHost, appPort] = endpointOf(this.launch.appUrl);
    if (this.place.isOwn({ host, port })) return true;
    if (port === appPort) return host.toLowerCase() === appHost || isLoopback(host);
    return (isLoopback(host) || host === this.place.reachedAs) && this.servers.has(port);
  }

  portFor(asked: Destination): Promise<number> {
    const destination = { ...asked, host: asked.host.toLowerCase().replace(/\.$/, '') };
    const key = JSON.stringify([destination.host, destination.port, destination.rewritten]);
    const accept = (socket: Socket) => this.launch.onConnection(socket, destination);
    const port =
      this.byDestination.get(key) ?? this.listen(createServer({ pauseOnConnect: true, allowHalfOpen: true }, accept));
    this.byDestination.set(key, port);
    return port;
  }

  /** Opens the port at which the hook asks for the others. */
  openDirectory(): Promise<number> {
    const answer = async (line: string) => {
      const [host, port] = JSON.parse(line);
      return this.isDirect({ host, port }) ? 0 : this.portFor({ host, port });
    };
    const serve = (socket: Socket) =>
      createInterface(socket)
        .on('error', () => {})
        .once('line', (line) =>
          answer(line).then(
            (port) => socket.end(String(port)),
            () => socket.destroy(),
          ),
        );
    return this.listen(createServer(serve));
  }

  async listen(server: Server): Promise<number> {
    server.prependListener('connection', (socket) => {
      this.accepted++;
      this.sockets.add(socket);
      socket.on('error', () => {}).on('close', () => this.sockets.delete(socket));
    });
    await once(server.listen({ host: this.place.listenOn, port: 0, backlog: BACKLOG }), 'listening');
    const { port } = server.address() as AddressInfo;
    if (port === endpointOf(this.launch.appUrl)[1]) {
      await once(server.close(), 'close');
      return this.listen(server);
    }
    this.servers.set(port, server);
    return port;
  }

  async close(): Promise<void> {
    await acceptBacklog(() => this.accepted);
    for (const server of this.servers.values()) server.close();
    // What the app sent last may not have been read yet, so these are left to end by themselves.
    for (const socket of this.sockets) socket.unref();
  }
}
