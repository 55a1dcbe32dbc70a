import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { createServer as createTcpServer } from 'node:net';
import { onTestFinished } from 'vitest';

/** Puts any server on a free loopback port for the length of one test, and returns the port. */
export async function listen(server, host = '127.0.0.1') {
  const sockets = new Set();
  server.on('connection', (socket) => {
    sockets.add(socket);
    socket.on('error', () => {}).on('close', () => sockets.delete(socket));
  });
  await once(server.listen(0, host), 'listening');
  onTestFinished(() => {
    for (const socket of sockets) socket.destroy();
    server.close();
  });
  return server.address().port;
}

/**
 * An HTTP app for one test. `handler(request, res)` gets `{ method, url, headers, body, bytes }`; what it returns is
 * sent as JSON, and when it returns nothing it answers through `res` itself.
 */
export async function serve(handler, host = '127.0.0.1') {
  const requests = [];
  const server = createServer(async (req, res) => {
    const bytes = Buffer.concat(await req.toArray().catch(() => []));
    const request = { method: req.method, url: req.url, headers: req.headers, body: bytes.toString(), bytes };
    requests.push(request);
    const value = await handler(request, res);
    if (value === undefined || value === res) return;
    res.setHeader('content-type', 'application/json').end(JSON.stringify(value));
  });
  const port = await listen(server, host);
  return { url: `http://${host.includes(':') ? `[${host}]` : host}:${port}`, port, requests, server };
}

/** A loopback port on which nothing listens. It lies below those that the system hands out, so it stays free. */
export async function freePort() {
  const port = randomInt(10_000, 32_000);
  const server = createTcpServer();
  try {
    await once(server.listen(port, '127.0.0.1'), 'listening');
  } catch {
    return freePort();
  }
  await once(server.close(), 'close');
  return port;
}
