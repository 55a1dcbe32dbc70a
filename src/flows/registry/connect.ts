import type { Server } from '../../registry/http/client.ts';
import type { Connection } from '../../registry/model.ts';
import { CannotRun } from '../../system/errors.ts';
import type { RegistryOptions } from '../options.ts';
import type { Session } from '../session.ts';
import { givenKey, readLogins, serverOf } from './logins.ts';

export type Intent = 'read' | 'write';

export async function connect(options: RegistryOptions, session: Session, intent: Intent): Promise<Connection> {
  const url = serverOf(options);
  if (url === undefined)
    return (await import('../../registry/embedded.ts')).openEmbedded({ create: intent === 'write' });
  const { httpRegistry } = await import('../../registry/http/registry.ts');
  return httpRegistry(await reach(url, givenKey(options) ?? readLogins().keys[url], options, session));
}

export async function reach(
  url: string,
  apiKey: string | undefined,
  { cacert, insecure }: RegistryOptions,
  session: Session,
): Promise<Server> {
  if (!apiKey)
    throw new CannotRun(`there is no API key for ${url}. Pass --api-key, set REPRISE_API_KEY, or run "reprise login".`);
  session.secrets.add(apiKey);
  if (!/^[!-~]+$/.test(apiKey)) throw new CannotRun('the API key holds a space or another character that no key has.');
  const { readTls } = await import('../context.ts');
  return { url, apiKey, tls: await readTls({ cacert, insecure }), signal: session.signal };
}

export async function withRegistry<T>(
  options: RegistryOptions,
  session: Session,
  intent: Intent,
  work: (registry: Connection) => Promise<T>,
): Promise<T> {
  const registry = await connect(options, session, intent);
  try {
    return await work(registry);
  } finally {
    await registry.close();
  }
}
