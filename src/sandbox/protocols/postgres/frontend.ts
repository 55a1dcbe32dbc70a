import { unsupported } from '../refusals.ts';
import { Fields, type Frame, MAX_OPENING, malformed } from './frames.ts';

// What a client says.

type Opening =
  | { type: 'SSLRequest' | 'GSSENCRequest' }
  | { type: 'CancelRequest'; processId: number }
  | { type: 'StartupMessage'; minorVersion: number; options: Record<string, string> };

export interface Bind {
  type: 'Bind';
  portal: string;
  statement: string;
  formats: number[];
  values: (Buffer | null)[];
  resultFormats: number[];
}

export type FrontendMessage =
  | Bind
  | { type: 'Query'; sql: string }
  | { type: 'Parse'; name: string; sql: string; types: number[] }
  | { type: 'Describe' | 'Close'; target: 'statement' | 'portal'; name: string }
  | { type: 'Execute'; portal: string; maxRows: number }
  | { type: 'CopyData'; data: Buffer }
  | { type: 'CopyFail'; reason: string }
  | { type: 'CopyDone' | 'Sync' | 'Flush' | 'Terminate' };

const REQUESTS = { 80877102: 'CancelRequest', 80877103: 'SSLRequest', 80877104: 'GSSENCRequest' } as const;
const isRequest = (code: number): code is keyof typeof REQUESTS => code in REQUESTS;

export function isOpening(bytes: Buffer): boolean | undefined {
  if (bytes.subarray(0, 2).some((byte) => byte !== 0)) return false;
  if (bytes.length < 8) return undefined;
  const [length, code] = [bytes.readInt32BE(), bytes.readInt32BE(4)];
  if (isRequest(code)) return length >= 8 && length <= MAX_OPENING;
  if (code >> 8 !== 0x300 || length <= 9 || length > MAX_OPENING) return false;
  // Kafka's Metadata request has a length and then the same four bytes, but no name of an option after them.
  return bytes.length === 8 ? undefined : /\w/.test(bytes.toString('latin1', 8, 9));
}

export function parseOpening({ body }: Frame): Opening {
  const fields = new Fields(body);
  const code = fields.int32();
  const type = isRequest(code) ? REQUESTS[code] : undefined;
  if (type) return type === 'CancelRequest' ? { type, processId: fields.int32() } : { type };
  if (code >> 16 !== 3) throw malformed(`it asks for version ${code >> 16} of the protocol`);
  const options = Object.fromEntries(fields.pairs(fields.string));
  return { type: 'StartupMessage', minorVersion: code & 0xffff, options };
}

export function parseFrontend({ type, body }: Frame): FrontendMessage {
  const fields = new Fields(body);
  switch (type) {
    case 'Q':
      return { type: 'Query', sql: fields.string() };
    case 'P':
      return { type: 'Parse', name: fields.string(), sql: fields.string(), types: fields.list(fields.oid) };
    case 'B':
      return {
        type: 'Bind',
        portal: fields.string(),
        statement: fields.string(),
        formats: fields.list(fields.int16),
        values: fields.list(fields.value),
        resultFormats: fields.list(fields.int16),
      };
    case 'D':
    case 'C': {
      const target = fields.char() === 'S' ? 'statement' : 'portal';
      return { type: type === 'D' ? 'Describe' : 'Close', target, name: fields.string() };
    }
    case 'E':
      return { type: 'Execute', portal: fields.string(), maxRows: fields.int32() };
    case 'd':
      return { type: 'CopyData', data: body };
    case 'f':
      return { type: 'CopyFail', reason: fields.string() };
    case 'c':
      return { type: 'CopyDone' };
    case 'S':
      return { type: 'Sync' };
    case 'H':
      return { type: 'Flush' };
    case 'X':
      return { type: 'Terminate' };
    case 'F':
      throw unsupported("PostgreSQL's fast-path function call, which large objects use,");
    default:
      throw malformed(`a client sends none of the type "${type}"`);
  }
}

/** No format means text, and one stands for all. */
export function isBinary(formats: readonly number[], index: number): boolean {
  return formats[formats.length === 1 ? 0 : index] === 1;
}
