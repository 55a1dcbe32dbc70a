import { asText } from '../../../json/text.ts';
import { type ExactNumber, numberFromText } from '../../../json/value.ts';
import type { GaveUp } from '../giving-up.ts';
import { integer, lengthEncoded, Reader, withLength } from './packets.ts';
import { encodeBinary, fromBytes, readBinary, toBytes, typeCode, typeName, type Value } from './values.ts';

export const MARK = { ok: 0x00, null: 0xfb, localFile: 0xfb, eof: 0xfe, error: 0xff };
export const STATUS = {
  inTransaction: 1,
  autocommit: 2,
  moreResults: 8,
  noBackslashEscapes: 0x200,
  outParameters: 0x1000,
};
const UNSIGNED = 0x20;

type Count = number | ExactNumber;
export type Column = {
  name: string;
  type: string;
  table?: string;
  schema?: string;
  of?: [table: string, name: string];
  wire: [charset: number, length: number, flags: number, decimals: number];
};
export type Failure = { error: number; state: string; message: string };
export type Done = { affected_rows: Count; last_insert_id?: Count; warnings?: number; info?: string };
export type Rows = { columns: Column[]; rows: Value[][]; warnings?: number; out_parameters?: true; failure?: Failure };
export type Result = Failure | Done | Rows;

/** A call's response. There are no results if the connection closed before they came. */
export type Response = Result[] | { gave_up: GaveUp; results?: Result[] };

export function isEof(payload: Buffer): boolean {
  return payload[0] === MARK.eof && payload.length < 9;
}

export function readFailure(payload: Buffer): Failure {
  const reader = new Reader(payload, 1);
  const error = reader.integer(2);
  const state = reader.peek() === '#'.charCodeAt(0) ? reader.bytes(6).toString('latin1', 1) : 'HY000';
  return { error, state, message: reader.bytes().toString() };
}

export function readDone(payload: Buffer): { done: Done; status: number } {
  const reader = new Reader(payload, 1);
  const [rows, id, status, warnings] = [
    reader.lengthEncoded(),
    reader.lengthEncoded(),
    reader.integer(2),
    reader.integer(2),
  ];
  const info = reader.left > 0 ? reader.withLength().toString() : '';
  const count = (value: bigint) => numberFromText(String(value));
  return {
    status,
    done: {
      affected_rows: count(rows),
      ...(id > 0 && { last_insert_id: count(id) }),
      ...(warnings > 0 && { warnings }),
      ...(info && { info }),
    },
  };
}

export function readEof(payload: Buffer): { warnings: number; status: number } {
  const reader = new Reader(payload, 1);
  return { warnings: reader.integer(2), status: reader.integer(2) };
}

export function readColumn(payload: Buffer): Column {
  const reader = new Reader(payload);
  const [, schema, table = '', ownTable = '', name = '', ownName = ''] = Array.from({ length: 6 }, () =>
    reader.withLength().toString(),
  );
  reader.lengthEncoded();
  const [charset, length, type, flags, decimals] = [
    reader.integer(2),
    reader.integer(4),
    reader.integer(1),
    reader.integer(2),
    reader.integer(1),
  ];
  const isAliased = ownTable !== table || ownName !== name;
  return {
    name,
    type: typeName(type),
    ...(table && { table }),
    ...(schema && { schema }),
    ...(isAliased && { of: [ownTable, ownName] }),
    wire: [charset, length, flags, decimals],
  };
}

export function readRow(payload: Buffer, columns: readonly Column[], isBinary: boolean): Value[] {
  const reader = new Reader(payload, isBinary ? 1 : 0);
  if (!isBinary) return columns.map(() => readText(reader));
  const nulls = reader.bytes((columns.length + 9) >> 3);
  return columns.map(({ type, wire }, index) =>
    hasBit(nulls, index + 2) ? null : readBinary(reader, type, (wire[2] & UNSIGNED) !== 0),
  );
}

function readText(reader: Reader): Value {
  if (reader.peek() !== MARK.null) return fromBytes(reader.withLength());
  reader.bytes(1);
  return null;
}

export function hasBit(bitmap: Buffer, index: number): boolean {
  return ((bitmap[index >> 3] ?? 0) & (1 << (index & 7))) !== 0;
}

export function encodeEof(status: number, warnings = 0): Buffer {
  return Buffer.concat([integer(MARK.eof, 1), integer(warnings, 2), integer(status, 2)]);
}

export function encodeColumn({ name, type, table = '', schema = '', of = [table, name], wire }: Column): Buffer {
  const [charset, length, flags, decimals] = wire;
  const names = ['def', schema, table, of[0], name, of[1]].map(withLength);
  return Buffer.concat([
    ...names,
    integer(12, 1),
    integer(charset, 2),
    integer(length, 4),
    integer(typeCode(type), 1),
    integer(flags, 2),
    integer(decimals, 3),
  ]);
}

function encodeRow(row: Value[], columns: readonly Column[], isBinary: boolean): Buffer {
  if (!isBinary)
    return Buffer.concat(row.map((value) => (value === null ? integer(MARK.null, 1) : withLength(toBytes(value)))));
  const nulls = Buffer.alloc((columns.length + 9) >> 3);
  const values = row.flatMap((value, index) => {
    if (value !== null) return encodeBinary(value, columns[index]?.type ?? '');
    nulls[(index + 2) >> 3] = (nulls[(index + 2) >> 3] ?? 0) | (1 << ((index + 2) & 7));
    return [];
  });
  return Buffer.concat([integer(MARK.ok, 1), nulls, ...values]);
}

function encodeFailure({ error, state, message }: Failure): Buffer {
  return Buffer.concat([integer(MARK.error, 1), integer(error, 2), Buffer.from(`#${state}${message}`)]);
}

function encodeDone({ affected_rows, last_insert_id = 0, warnings = 0, info }: Done, status: number): Buffer {
  const counts = [affected_rows, last_insert_id].map((count) => lengthEncoded(BigInt(asText(count))));
  const note = info ? [withLength(info)] : [];
  return Buffer.concat([integer(MARK.ok, 1), ...counts, integer(status, 2), integer(warnings, 2), ...note]);
}

function encodeRows({ columns, rows, warnings, failure }: Rows, status: number, isBinary: boolean): Buffer[] {
  const head = [lengthEncoded(columns.length), ...columns.map(encodeColumn), encodeEof(status)];
  const end = failure ? encodeFailure(failure) : encodeEof(status, warnings);
  return [...head, ...rows.map((row) => encodeRow(row, columns, isBinary)), end];
}

/** The payloads of a command's whole answer. */
export function encodeResults(results: readonly Result[], connectionStatus: number, isBinary = false): Buffer[] {
  return results.flatMap((result, index) => {
    const status = connectionStatus | (index < results.length - 1 ? STATUS.moreResults : 0);
    if ('error' in result) return encodeFailure(result);
    if ('affected_rows' in result) return encodeDone(result, status);
    return encodeRows(result, status | (result.out_parameters ? STATUS.outParameters : 0), isBinary);
  });
}
