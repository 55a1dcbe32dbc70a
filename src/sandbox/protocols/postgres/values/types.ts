import { isUtf8 } from 'node:buffer';
import type { TypeName } from '../model.ts';
import { arrayOf } from './arrays.ts';
import { type Codec, parts } from './codec.ts';
import { bigint, float4, float8, integer, numeric, oid } from './numbers.ts';
import { date, interval, time, timestamp, timetz } from './times.ts';

const text: Codec = {
  decode(bytes) {
    if (!isUtf8(bytes)) throw new RangeError('not UTF-8');
    return bytes.toString();
  },
  encode: (value) => Buffer.from(value),
};

/** One byte, which is zero for the empty text. */
const char: Codec = {
  decode: (bytes) => text.decode(bytes).replace('\0', ''),
  encode: (value) => Buffer.from(value || '\0'),
};

const bool: Codec = {
  decode: (bytes) => (bytes.readUInt8() === 0 ? 'f' : 't'),
  encode: (value) => Buffer.from([parts(/^(?:(t|true|y|yes|on|1)|f|false|n|no|off|0)$/i, value)[0] ? 1 : 0]),
};

const bytea: Codec = {
  decode: (bytes) => `\\x${bytes.toString('hex')}`,
  encode(value) {
    if (value.length % 2 === 1) throw new RangeError('half a byte');
    return Buffer.from(parts(/^\\x([\da-fA-F]*)$/, value)[0] ?? '', 'hex');
  },
};

const uuid: Codec = {
  decode: (bytes) => parts(/^(.{8})(.{4})(.{4})(.{4})(.{12})$/, bytes.toString('hex')).join('-'),
  encode: (value) => Buffer.from(parts(/^([\da-f]{32})$/i, value.replaceAll('-', ''))[0] ?? '', 'hex'),
};

/** The text, after the number of its version. */
const jsonb: Codec = {
  decode: (bytes) => text.decode(bytes.subarray(1)),
  encode: (value) => Buffer.from(`\x01${value}`),
};

const point: Codec = {
  decode: (bytes) => `(${float8.decode(bytes)},${float8.decode(bytes.subarray(8))})`,
  encode: (value) => Buffer.concat(parts(/^\(([^,]+),([^,]+)\)$/, value).map((part = '') => float8.encode(part))),
};

interface Type {
  name: string;
  oid: number;
  /** -1 where it varies. */
  size: number;
  codec: Codec;
}

const BUILT_IN: [name: string, oid: number, arrayOid: number, size: number, codec: Codec][] = [
  ['bool', 16, 1000, 1, bool],
  ['bytea', 17, 1001, -1, bytea],
  ['char', 18, 1002, 1, char],
  ['name', 19, 1003, 64, text],
  ['int8', 20, 1016, 8, bigint],
  ['int2', 21, 1005, 2, integer(2)],
  ['int4', 23, 1007, 4, integer(4)],
  ['text', 25, 1009, -1, text],
  ['oid', 26, 1028, 4, oid],
  ['json', 114, 199, -1, text],
  ['xml', 142, 143, -1, text],
  ['point', 600, 1017, 16, point],
  ['float4', 700, 1021, 4, float4],
  ['float8', 701, 1022, 8, float8],
  ['bpchar', 1042, 1014, -1, text],
  ['varchar', 1043, 1015, -1, text],
  ['date', 1082, 1182, 4, date],
  ['time', 1083, 1183, 8, time],
  ['timestamp', 1114, 1115, 8, timestamp(false)],
  ['timestamptz', 1184, 1185, 8, timestamp(true)],
  ['interval', 1186, 1187, 16, interval],
  ['timetz', 1266, 1270, 12, timetz],
  ['numeric', 1700, 1231, -1, numeric],
  ['uuid', 2950, 2951, 16, uuid],
  ['jsonb', 3802, 3807, -1, jsonb],
];

const TYPES = new Map<TypeName, Type>(
  BUILT_IN.flatMap(([name, oid, arrayOid, size, codec]): Type[] => [
    { name, oid, size, codec },
    { name: `${name}[]`, oid: arrayOid, size: -1, codec: arrayOf(codec, oid) },
  ])
    .concat({ name: 'void', oid: 2278, size: 4, codec: text })
    .flatMap((type) => [type.name, type.oid].map((key) => [key, type] as const)),
);

export const nameOf = (type: number): TypeName => TYPES.get(type)?.name ?? type;
export const oidOf = (type: TypeName): number => TYPES.get(type)?.oid ?? Number(type);
export const sizeOf = (type: TypeName): number => TYPES.get(type)?.size ?? -1;
export const codecOf = (type: TypeName): Codec | undefined => TYPES.get(type)?.codec;
