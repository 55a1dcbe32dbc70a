import { ProtocolError } from '../protocols/protocol.ts';
import type { Wire } from '../protocols/wire.ts';

const HANDSHAKE = 0x16;
const RECORD_HEAD = 5;
const MAX_HELLO = 128 * 1024;
const SERVER_NAME = 0;
const ALPN = 16;

export function isClientHello(opening: Buffer): boolean | undefined {
  if ((opening[0] ?? HANDSHAKE) !== HANDSHAKE || (opening[1] ?? 3) !== 3) return false;
  return opening.length > RECORD_HEAD ? opening[RECORD_HEAD] === 1 : undefined;
}

export interface Hello {
  serverName?: string;
  protocols: string[];
}

/** Reads what the app asks for, and leaves the bytes for the handshake. */
export async function peekHello(app: Wire): Promise<Hello> {
  let bytes: Buffer = Buffer.alloc(0);
  const waitFor = async (size: number) => {
    while (bytes.length < size) {
      const more = await app.read();
      if (more === undefined) throw new ProtocolError('the app closed the connection before its TLS handshake');
      bytes = Buffer.concat([bytes, more]);
      if (isClientHello(bytes) === false)
        throw new ProtocolError('the app asked for TLS, and then sent something else');
    }
  };
  // A hello may span records, and other records may follow it at once.
  let message: Buffer = Buffer.alloc(0);
  for (let end = 0; end < MAX_HELLO && (message.length < 4 || message.length < 4 + message.readUIntBE(1, 3)); ) {
    const start = end + RECORD_HEAD;
    await waitFor(start);
    end = start + bytes.readUInt16BE(start - 2);
    await waitFor(end);
    message = Buffer.concat([message, bytes.subarray(start, end)]);
  }
  app.unread(bytes);
  return parseHello(message);
}

/** `bytes` is the handshake message, without the heads of its records. */
export function parseHello(bytes: Buffer): Hello {
  const hello: Hello = { protocols: [] };
  try {
    // Past the handshake's head, the version and the random bytes; then the session id, ciphers and compressions.
    let at = 4 + 2 + 32;
    for (const size of [1, 2, 1]) at += size + bytes.readUIntBE(at, size);
    for (at += 2; at < bytes.length; at += 4 + bytes.readUInt16BE(at + 2)) {
      const data = bytes.subarray(at + 4, at + 4 + bytes.readUInt16BE(at + 2));
      if (bytes.readUInt16BE(at) === SERVER_NAME) hello.serverName = data.toString('latin1', 5);
      if (bytes.readUInt16BE(at) !== ALPN) continue;
      for (let name = 2; name < data.length; name += 1 + data.readUInt8(name)) {
        hello.protocols.push(data.toString('latin1', name + 1, name + 1 + data.readUInt8(name)));
      }
    }
  } catch {
    // Whether it is a hello at all is for the handshake to say.
  }
  return hello;
}
