import { readFileSync } from 'node:fs';
import { isIP, type Socket } from 'node:net';
import { type Dial, endpointOf, whenReady } from './dial.ts';
import { basicLogin } from './proxy.ts';

export interface TlsSettings {
  /** Trusted beside the usual authorities. */
  ca?: Buffer | undefined;
  cert?: Buffer | undefined;
  key?: Buffer | undefined;
  insecure?: boolean | undefined;
}

export interface Route {
  origin: URL;
  proxy: URL | undefined;
  dial: Dial;
  tls: TlsSettings;
}

/** A socket on which requests for the route's origin can be written. */
export async function openSocket({ origin, proxy, dial, tls }: Route, signal?: AbortSignal): Promise<Socket> {
  let socket = await dial(...endpointOf(proxy ?? origin), signal);
  if (proxy?.protocol === 'https:')
    socket = await secure(socket, proxy, { ca: tls.ca, insecure: tls.insecure }, signal);
  if (origin.protocol !== 'https:') return socket;
  if (proxy) await tunnel(socket, origin, proxy, signal);
  return secure(socket, origin, tls, signal);
}

async function secure(socket: Socket, url: URL, settings: TlsSettings, signal?: AbortSignal): Promise<Socket> {
  const { connect } = await import('node:tls');
  const [host] = endpointOf(url);
  const secured = connect({
    socket,
    host,
    servername: isIP(host) ? undefined : host,
    secureContext: await contextFor(settings),
    rejectUnauthorized: !settings.insecure,
    ALPNProtocols: ['http/1.1'],
  });
  return whenReady(secured, 'secureConnect', signal);
}

const contexts = new WeakMap<TlsSettings, import('node:tls').SecureContext>();

/** Reading the list of authorities takes longer than a handshake, so it is done once. */
export async function contextFor(settings: TlsSettings) {
  const { createSecureContext } = await import('node:tls');
  let context = contexts.get(settings);
  if (context === undefined) {
    context = createSecureContext({ cert: settings.cert, key: settings.key });
    // The `ca` option would replace the usual authorities; this adds to them, but forgets NODE_EXTRA_CA_CERTS.
    for (const pem of settings.ca ? [settings.ca, ...extraAuthorities()] : []) context.context.addCACert(pem);
    contexts.set(settings, context);
  }
  return context;
}

/** Node has warned already of a file that it cannot read. */
function extraAuthorities(): Buffer[] {
  const path = process.env.NODE_EXTRA_CA_CERTS;
  try {
    return path ? [readFileSync(path)] : [];
  } catch {
    return [];
  }
}

/** Asks a proxy to pass bytes through to `origin`. */
export async function tunnel(socket: Socket, origin: URL, proxy: URL, signal?: AbortSignal): Promise<void> {
  const { request } = await import('node:http');
  const path = `${origin.hostname}:${endpointOf(origin)[1]}`;
  const headers = { Host: path, ...Object.fromEntries(basicLogin(proxy, 'Proxy-Authorization')) };
  const status = await new Promise<number | undefined>((resolve, reject) => {
    request({ method: 'CONNECT', path, headers, signal, createConnection: () => socket })
      .on('connect', (response) => resolve(response.statusCode))
      .on('error', reject)
      .end();
  });
  if (status === 200) return;
  socket.destroy();
  throw new Error(`the proxy ${proxy.host} refused the tunnel with status ${status}`);
}
