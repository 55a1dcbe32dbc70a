import { randomBytes } from 'node:crypto';
import { integer, malformed, Reader } from './packets.ts';

const CLIENT = { connectWithDb: 0x8, protocol41: 0x200, ssl: 0x800, lengthEncodedAuth: 0x200000, pluginAuth: 0x80000 };
/**
 * Compression, session tracking, EOF's removal, optional metadata and query attributes. Neither side hears that the
 * other has them, so all results have one form, and a recording fits any client.
 */
const WITHHELD = 0x20 | 0x800000 | 0x1000000 | 0x2000000 | 0x4000000 | 0x8000000;
const SSL_REQUEST_SIZE = 32;

export type Greeting = { version: string; capabilities: number; charset: number; status: number; plugin: string };

export function isGreeting(opening: Buffer): boolean | undefined {
  if (opening.length < 6) return undefined;
  return opening[2] === 0 && opening[3] === 0 && opening[4] === 10 && /\d/.test(opening.toString('latin1', 5, 6));
}

/** Also takes the withheld capabilities, and MariaDB's own, out of `payload`. */
export function readGreeting(payload: Buffer): Greeting {
  const reader = new Reader(payload, 1);
  const version = reader.terminated();
  reader.bytes(4 + 8 + 1);
  const [low, charset, status, high] = [reader.bytes(2), reader.integer(1), reader.integer(2), reader.bytes(2)];
  const capabilities = ((low.readUInt16LE() | (high.readUInt16LE() << 16)) & ~WITHHELD) >>> 0;
  low.writeUInt16LE(capabilities & 0xffff);
  high.writeUInt16LE(capabilities >>> 16);
  const saltSize = reader.integer(1);
  reader.bytes(10).fill(0);
  reader.bytes(Math.max(13, saltSize - 8));
  return { version, capabilities, charset, status, plugin: reader.terminated() };
}

export function connectionIdIn(greeting: Buffer): number {
  const reader = new Reader(greeting, 1);
  reader.terminated();
  return reader.integer(4);
}

export function encodeGreeting({ version, capabilities, charset, status, plugin }: Greeting, id = 1): Buffer {
  const salt = randomBytes(10).toString('hex');
  return Buffer.concat([
    Buffer.from(`\n${version}\0`),
    integer(id, 4),
    Buffer.from(`${salt.slice(0, 8)}\0`),
    ...[integer(capabilities, 2), integer(charset, 1), integer(status, 2), integer(capabilities >>> 16, 2)],
    integer(salt.length + 1, 1),
    Buffer.alloc(10),
    Buffer.from(`${salt.slice(8)}\0${plugin}\0`),
  ]);
}

type Login = 'tls' | { database: string; plugin: string; hasProof: boolean };

/** Reads a HandshakeResponse41 or an SSLRequest, and takes the withheld capabilities out of `payload`. */
export function readLogin(payload: Buffer): Login {
  const reader = new Reader(payload);
  const fixed = reader.bytes(SSL_REQUEST_SIZE);
  const flags = (fixed.readUInt32LE() & ~WITHHELD) >>> 0;
  if (!(flags & CLIENT.protocol41)) throw malformed('the client speaks a protocol older than MySQL 4.1');
  fixed.fill(0, 9).writeUInt32LE(flags);
  if (reader.left === 0 && flags & CLIENT.ssl) return 'tls';
  reader.terminated();
  const proof = flags & CLIENT.lengthEncodedAuth ? reader.withLength() : reader.bytes(reader.integer(1));
  const database = flags & CLIENT.connectWithDb ? reader.terminated() : '';
  return { database, plugin: flags & CLIENT.pluginAuth ? reader.terminated() : '', hasProof: proof.length > 0 };
}

/** The database that a COM_CHANGE_USER names, after its user and its proof. */
export function databaseOfChangeUser(payload: Buffer): string {
  const reader = new Reader(payload, 1);
  reader.terminated();
  reader.bytes(reader.left > 0 ? reader.integer(1) : 0);
  return reader.terminated();
}

/** caching_sha2_password says this before its OK, and expects no answer. */
export const FAST_AUTH_SUCCESS = Buffer.from([1, 3]);

export function encodeAuthSwitch(plugin: string): Buffer {
  return Buffer.from(`\xfe${plugin}\0${randomBytes(10).toString('hex')}\0`, 'latin1');
}
