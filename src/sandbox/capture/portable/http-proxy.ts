import { Agent, createServer, type IncomingMessage, request, type Server, type ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import { pipeline } from 'node:stream';
import { dialDirectly, endpointOf } from '../../../runner/http/dial.ts';
import type { LocalPorts } from './ports.ts';

/** What HTTP_PROXY and HTTPS_PROXY name. It sends each request on as the app would have sent it without a proxy. */
export function createHttpProxy(ports: LocalPorts): Server {
  const agent = new Agent({ keepAlive: true });
  const route = async (url: string): Promise<[host: string, port: number]> => {
    const [host, port] = endpointOf(new URL(url));
    return ports.isDirect({ host, port }) ? [host, port] : [ports.place.listenOn, await ports.portFor({ host, port })];
  };

  // One connection to a proxy may carry requests for many hosts, so each is routed by itself.
  const forward = async (incoming: IncomingMessage, outgoing: ServerResponse) => {
    const url = incoming.url ?? '';
    const [host, port] = await route(url);
    const path = url.replace(/^\w+:\/\/[^/?]*\/?/, '/');
    const headers = incoming.rawHeaders.filter((_text, at, all) => !/^proxy-/i.test(all[at - (at % 2)] ?? ''));
    const sent = request({ host, port, agent, path, method: incoming.method, headers, setHost: false });
    sent.on('error', () => outgoing.destroy());
    sent.on('response', (response) => {
      outgoing.sendDate = false;
      outgoing.writeHead(response.statusCode ?? 502, response.statusMessage, response.rawHeaders);
      pipeline(response, outgoing, () => {});
    });
    outgoing.on('close', () => outgoing.writableFinished || sent.destroy());
    incoming.pipe(sent);
  };

  const tunnel = async (incoming: IncomingMessage, app: Socket, head: Buffer) => {
    const onward = await dialDirectly(...(await route(`http://${incoming.url}`)));
    onward.allowHalfOpen = true;
    app.write('HTTP/1.1 200 Connection established\r\n\r\n');
    onward.unref().write(head);
    pipeline(app, onward, () => {});
    pipeline(onward, app, () => {});
  };

  return createServer({ requestTimeout: 0, keepAliveTimeout: 0, requireHostHeader: false })
    .on('request', (incoming, outgoing) => forward(incoming, outgoing).catch(() => outgoing.writeHead(400).end()))
    .on('connect', (incoming, app: Socket, head) =>
      tunnel(incoming, app, head).catch(() => app.end('HTTP/1.1 502 Bad Gateway\r\n\r\n')),
    )
    .on('close', () => agent.destroy());
}
