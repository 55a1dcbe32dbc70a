import { isObject, type Json } from '../json/value.ts';
import { objectOf } from './fields.ts';
import { AUTH_KINDS, type Auth } from './model.ts';
import { inside, type Place } from './source.ts';

/** The settings that hold a credential. */
export const SECRET_SETTINGS = ['password', 'client_secret', 'secret_access_key', 'session_token'];

/** `at` is the place of the suite or step. The schema has reported whatever has another shape. */
export function readAuth(written: Json | undefined, at: Place): Auth | undefined {
  if (written === 'none') return { kind: 'none', settings: {}, at: inside(at, 'auth') };
  if (!isObject(written)) return undefined;
  const kind = AUTH_KINDS.find((name) => name in written);
  return kind && { kind, settings: objectOf(written[kind]), at: inside(at, 'auth', kind) };
}

export function authDocument({ kind, settings }: Auth): Json {
  return kind === 'none' ? kind : { [kind]: settings };
}

/** The settings of an `auth`, with their placeholders filled in. */
export type AuthSettings = Readonly<Record<string, string | undefined>>;

export function isAuthorization(header: string): boolean {
  return header.toLowerCase() === 'authorization';
}
