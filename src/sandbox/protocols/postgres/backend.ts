import { Fields, frame, int16, int32, list, string, value } from './frames.ts';
import { isBinary } from './frontend.ts';
import type { Column, CopyFormat, Notice, TypeName } from './model.ts';
import { nameOf, oidOf, sizeOf } from './values/types.ts';

// What a server says.

export const PARSE_COMPLETE = frame('1');
export const BIND_COMPLETE = frame('2');
export const CLOSE_COMPLETE = frame('3');
export const NO_DATA = frame('n');
export const PORTAL_SUSPENDED = frame('s');
export const EMPTY_QUERY_RESPONSE = frame('I');
export const COPY_DONE = frame('c');

const NOTICE_FIELDS = new Map(
  Object.entries({
    S: 'severity',
    V: 'level',
    C: 'code',
    M: 'message',
    D: 'detail',
    H: 'hint',
    P: 'position',
    p: 'internal_position',
    q: 'internal_query',
    W: 'where',
    s: 'schema',
    t: 'table',
    c: 'column',
    d: 'data_type',
    n: 'constraint',
    F: 'file',
    L: 'line',
    R: 'routine',
  }),
);
const NOTICE_CODES = new Map([...NOTICE_FIELDS].map(([code, name]) => [name, code]));

export const IN_FAILED_TRANSACTION = '25P02';

export function parseNotice(body: Buffer): Notice {
  const fields = new Fields(body);
  return Object.fromEntries(fields.pairs(fields.char).map(([code, text]) => [NOTICE_FIELDS.get(code) ?? code, text]));
}

export function noticeResponse(type: 'E' | 'N', notice: Notice): Buffer {
  const fields = Object.entries(notice).map(([name, text]) => string((NOTICE_CODES.get(name) ?? name) + text));
  return frame(type, ...fields, string(''));
}

export function errorOf(code: string, message: string): Notice {
  return { severity: 'ERROR', level: 'ERROR', code, message };
}

/** With the format of each column, which belongs to the portal and is not stored. */
export function parseRowDescription(body: Buffer): { columns: Column[]; formats: number[] } {
  const fields = new Fields(body);
  const formats: number[] = [];
  const columns = fields.list((): Column => {
    const [name, table, attribute] = [fields.string(), fields.oid(), fields.int16()];
    const [oid, size, modifier] = [fields.oid(), fields.int16(), fields.int32()];
    formats.push(fields.int16());
    return {
      name,
      type: nameOf(oid),
      ...(size !== sizeOf(oid) && { size }),
      ...(modifier !== -1 && { modifier }),
      ...(table !== 0 && { table, attribute }),
    };
  });
  return { columns, formats };
}

export function rowDescription(columns: readonly Column[], formats: readonly number[]): Buffer {
  const described = columns.map(({ name, type, size, modifier = -1, table = 0, attribute = 0 }, index) => {
    const oid = oidOf(type);
    const origin = [string(name), int32(table), int16(attribute)];
    const format = int16(Number(isBinary(formats, index)));
    return Buffer.concat([...origin, int32(oid), int16(size ?? sizeOf(oid)), int32(modifier), format]);
  });
  return frame('T', list(described));
}

export function parameterDescription(types: readonly TypeName[]): Buffer {
  return frame('t', list(types.map((type) => int32(oidOf(type)))));
}

export function dataRow(values: readonly (Buffer | null)[]): Buffer {
  return frame('D', list(values.map(value)));
}

export function parseCopyResponse(body: Buffer): CopyFormat {
  const fields = new Fields(body);
  return { binary: fields.char() !== '\0', columns: fields.list(fields.int16).length };
}

export function copyResponse(type: 'G' | 'H', { binary, columns }: CopyFormat): Buffer {
  return frame(type, Buffer.from([Number(binary)]), list(Array(columns).fill(int16(Number(binary)))));
}

export function parseParameterStatus(body: Buffer): Record<string, string> {
  const fields = new Fields(body);
  return { [fields.string()]: fields.string() };
}

export function parameterStatuses(settings: Record<string, string>): Buffer[] {
  return Object.entries(settings).map(([name, text]) => frame('S', string(name), string(text)));
}

export function readyForQuery(status: 'idle' | 'open' | 'failed'): Buffer {
  return frame('Z', Buffer.from({ idle: 'I', open: 'T', failed: 'E' }[status]));
}
