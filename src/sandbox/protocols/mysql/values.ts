import { fromStored, toStored } from '../bytes.ts';
import { integer, type Reader, withLength } from './packets.ts';

// Values are stored as text, whether they came in the text protocol or the binary one.

/** Short binary values are in hex, as SQL writes them, so that a new id is known again in a row. */
export type Value = string | null | { hex: string } | { base64: string };

const MAX_HEX = 256;
const TYPES: Record<string, number> = {
  decimal: 0,
  tinyint: 1,
  smallint: 2,
  int: 3,
  float: 4,
  double: 5,
  null: 6,
  timestamp: 7,
  bigint: 8,
  mediumint: 9,
  date: 10,
  time: 11,
  datetime: 12,
  year: 13,
  varchar: 15,
  bit: 16,
  json: 245,
  newdecimal: 246,
  enum: 247,
  set: 248,
  tinyblob: 249,
  mediumblob: 250,
  longblob: 251,
  blob: 252,
  var_string: 253,
  string: 254,
  geometry: 255,
};
const TYPE_NAMES = new Map(Object.entries(TYPES).map(([name, code]) => [code, name]));
const INTEGER_SIZES: Record<string, number> = { tinyint: 1, smallint: 2, year: 2, int: 4, mediumint: 4, bigint: 8 };
const TIMES = new Set(['date', 'datetime', 'timestamp', 'time']);

export const typeName = (code: number) => TYPE_NAMES.get(code) ?? String(code);
export const typeCode = (name: string) => TYPES[name] ?? Number(name);

export function fromBytes(bytes: Buffer): Value {
  const stored = toStored(bytes);
  return typeof stored === 'string' || bytes.length > MAX_HEX ? stored : { hex: bytes.toString('hex') };
}

export function toBytes(value: NonNullable<Value>): Buffer {
  return typeof value === 'object' && 'hex' in value ? Buffer.from(value.hex, 'hex') : fromStored(value);
}

const pad = (value: number, digits = 2) => String(value).padStart(digits, '0');

export function readBinary(reader: Reader, type: string, unsigned: boolean): Value {
  const size = INTEGER_SIZES[type];
  if (size !== undefined) {
    const value = Buffer.concat([reader.bytes(size)], 8).readBigUInt64LE();
    return String(unsigned ? value : BigInt.asIntN(size * 8, value));
  }
  if (type === 'null') return null;
  if (type === 'float') return String(reader.bytes(4).readFloatLE());
  if (type === 'double') return String(reader.bytes(8).readDoubleLE());
  return TIMES.has(type) ? timeText(reader.withLength(), type) : fromBytes(reader.withLength());
}

function timeText(sent: Buffer, type: string): string {
  // Trailing fields that are zero are left out.
  const bytes = Buffer.concat([sent], 12);
  const clock = (at: number, moreHours: number) => {
    const [hours = 0, minutes = 0, seconds = 0] = bytes.subarray(at);
    const micros = bytes.readUInt32LE(at + 3);
    return `${pad(hours + moreHours)}:${pad(minutes)}:${pad(seconds)}${micros ? `.${pad(micros, 6)}` : ''}`;
  };
  if (type === 'time') return `${bytes[0] ? '-' : ''}${clock(5, bytes.readUInt32LE(1) * 24)}`;
  const date = `${pad(bytes.readUInt16LE(), 4)}-${pad(bytes.readUInt8(2))}-${pad(bytes.readUInt8(3))}`;
  return type === 'date' ? date : `${date} ${clock(4, 0)}`;
}

export function encodeBinary(value: NonNullable<Value>, type: string): Buffer {
  const size = INTEGER_SIZES[type];
  const text = String(value);
  if (size !== undefined) return integer(BigInt(text), size);
  if (type === 'float' || type === 'double') {
    const bytes = Buffer.alloc(8);
    return bytes.subarray(0, type === 'float' ? bytes.writeFloatLE(Number(text)) : bytes.writeDoubleLE(Number(text)));
  }
  return withLength(TIMES.has(type) ? timeBytes(text, type) : toBytes(value));
}

function timeBytes(text: string, type: string): Buffer {
  if (!/[1-9]/.test(text)) return Buffer.alloc(0);
  const [whole = '', fraction = ''] = text.split('.');
  const [first = 0, ...rest] = whole.match(/\d+/g)?.map(Number) ?? [];
  const head =
    type === 'time'
      ? [integer(Number(text.startsWith('-')), 1), integer(Math.floor(first / 24), 4), integer(first % 24, 1)]
      : [integer(first, 2)];
  const micros = Number(fraction.padEnd(6, '0').slice(0, 6));
  return Buffer.concat([...head, Buffer.from(rest), ...(micros ? [integer(micros, 4)] : [])]);
}
