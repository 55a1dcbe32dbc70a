import { ApiClient } from '../../registry/http/client.ts';
import { CannotRun } from '../../system/errors.ts';
import type { RegistryOptions } from '../options.ts';
import type { Session } from '../session.ts';
import { reach } from './connect.ts';
import { givenKey, loginsFile, readLogins, serverOf, writeLogins } from './logins.ts';

/** Keeps a key only after the server has taken it. */
export async function logIn(options: RegistryOptions, session: Session, askForKey: () => Promise<string>) {
  const server = serverOf(options);
  if (server === undefined) throw new CannotRun('the server is missing. Pass --server URL.');
  const apiKey = givenKey(options) ?? (await askForKey()).trim();
  const api = new ApiClient(await reach(server, apiKey, options, session));
  const { name, scope } = await api
    .call<{ name: string; scope: string }>('GET', ['api-keys', 'current'])
    .finally(() => api.close());
  writeLogins({ current: server, keys: { ...readLogins().keys, [server]: apiKey } });
  return { server, name, scope, file: loginsFile() };
}

export function logOut(options: RegistryOptions): { server: string | null; logged_out: boolean } {
  const server = serverOf(options);
  const { current, keys } = readLogins();
  if (server === undefined || !Object.hasOwn(keys, server)) return { server: server ?? null, logged_out: false };
  delete keys[server];
  writeLogins({ current: current === server ? undefined : current, keys });
  return { server, logged_out: true };
}
