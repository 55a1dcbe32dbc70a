import { stringifyJson } from '../../../json/text.ts';
import type { JsonObject } from '../../../json/value.ts';
import type { Meaning } from '../../call.ts';
import type { Entity } from './mime.ts';

// SMTP calls, as a recording holds them.

export type Request = {
  command: string;
  argument?: string;
  /** Of DATA: who the server was told that the message is from and for. */
  envelope?: { from: string; to: string[] };
  message?: Entity;
  connection?: { tls?: true; logged_in?: true };
};

export type Response = {
  /** Its lines, each with its code. Without it, the connection closed first. */
  reply?: string;
  gave_up?: 'closed';
  /** Of the greeting: the connection began with TLS, as on port 465. */
  tls?: boolean;
};

export const GREETING: Request = { command: '(greeting)' };

export function meaning(stored: JsonObject): Meaning {
  const { command, connection = {}, ...values } = stored as Request;
  // What a server offers depends on TLS, so one EHLO must never be taken for the other with noise in it.
  if (command === 'EHLO') return { operation: connection.tls ? 'EHLO under TLS' : 'EHLO', values: null };
  return { operation: values.message ? 'DATA with a message' : command, values, context: { connection } };
}

export function describe(stored: JsonObject): string {
  const { command, argument, envelope, message } = stored as Request;
  const parts = [command, argument, envelope && `to ${envelope.to.join(', ')}`, message && stringifyJson(message)];
  return parts.filter(Boolean).join(' ');
}
