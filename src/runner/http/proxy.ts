import { BlockList, isIP } from 'node:net';
import { CannotRun } from '../../system/errors.ts';
import { percentDecoded } from '../../system/secrets.ts';
import { endpointOf, isLoopback } from './dial.ts';
import { basicHeader, type Header } from './message.ts';

/** The proxy that the environment names for a URL, if any. Loopback always goes direct. */
export function proxyFor(url: URL, env: NodeJS.ProcessEnv): URL | undefined {
  const variable = url.protocol === 'https:' ? 'https_proxy' : 'http_proxy';
  const setting = env[variable] || env[variable.toUpperCase()];
  const [host, port] = endpointOf(url);
  if (!setting || isLoopback(host)) return undefined;
  const exceptions = (env.no_proxy || env.NO_PROXY || '').toLowerCase().split(/[,\s]+/);
  if (exceptions.some((exception) => covers(exception, host, port))) return undefined;
  const proxy = proxyUrl(setting);
  if (proxy) return proxy;
  throw new CannotRun(`${variable.toUpperCase()} is not an http(s) URL. Correct it, or add ${host} to NO_PROXY.`);
}

/** Every proxy that the environment names, whether or not a request will use it. */
export function namedProxies(env: NodeJS.ProcessEnv): URL[] {
  return ['http_proxy', 'HTTP_PROXY', 'https_proxy', 'HTTPS_PROXY'].flatMap((name) => proxyUrl(env[name] ?? '') ?? []);
}

function proxyUrl(setting: string): URL | undefined {
  const address = setting.includes('://') ? setting : `http://${setting}`;
  return URL.canParse(address) && /^https?:/i.test(address) ? new URL(address) : undefined;
}

function covers(exception: string, host: string, port: number): boolean {
  if (exception === '*') return true;
  const [network = '', bits] = exception.split('/');
  if (bits !== undefined) {
    const family = isIP(network) === 6 ? 'ipv6' : 'ipv4';
    if (!isIP(network) || !/^\d+$/.test(bits) || Number(bits) > (family === 'ipv6' ? 128 : 32)) return false;
    const range = new BlockList();
    range.addSubnet(network, Number(bits), family);
    return isIP(host) === isIP(network) && range.check(host, family);
  }
  const [, name = exception, onlyPort] = isIP(exception) ? [] : (/^\[?(.*?)\]?(?::(\d+))?$/.exec(exception) ?? []);
  const domain = name.replace(/^\*?\./, '');
  if (domain === '' || (onlyPort !== undefined && Number(onlyPort) !== port)) return false;
  return host === domain || host.endsWith(`.${domain}`);
}

/** The login in a URL, as a header. */
export function basicLogin(url: URL, name: string): Header[] {
  if (url.username === '' && url.password === '') return [];
  return [basicHeader(percentDecoded(url.username), percentDecoded(url.password), name)];
}
