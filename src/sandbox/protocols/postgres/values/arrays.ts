import { Fields, int32, value } from '../frames.ts';
import { type Codec, parts } from './codec.ts';

/** The server's own limit. */
const MAX_DIMENSIONS = 6;
const TOKEN = /[{},]|"(?:[^"\\]|\\.)*"|[^{},"\\\s](?:[^{},"\\]*[^{},"\\\s])?|\S/gs;

export function arrayOf(element: Codec, elementOid: number): Codec {
  return { decode: (bytes) => decode(bytes, element), encode: (text) => encode(text, element, elementOid) };
}

function decode(bytes: Buffer, element: Codec): string {
  const fields = new Fields(bytes);
  const count = fields.int32();
  if (count < 0 || count > MAX_DIMENSIONS) throw new RangeError('too many dimensions');
  // Whether there are nulls, and the elements' type.
  fields.bytes(8);
  const dimensions = Array.from({ length: count }, () => ({ length: fields.int32(), lower: fields.int32() }));
  if (count === 0 || dimensions.some(({ length }) => length <= 0)) return '{}';

  const level = (depth: number): string => {
    const dimension = dimensions[depth];
    if (dimension === undefined) {
      const item = fields.value();
      return item === null ? 'NULL' : quoted(element.decode(item));
    }
    const items: string[] = [];
    while (items.length < dimension.length) items.push(level(depth + 1));
    return `{${items.join(',')}}`;
  };
  const bounds = dimensions.map(({ length, lower }) => `[${lower}:${lower + length - 1}]`).join('');
  return (dimensions.some(({ lower }) => lower !== 1) ? `${bounds}=` : '') + level(0);
}

function quoted(text: string): string {
  return /^(?:null)?$|[{},"\\ \t\n\r\v\f]/i.test(text) ? `"${text.replace(/["\\]/g, '\\$&')}"` : text;
}

function encode(text: string, element: Codec, elementOid: number): Buffer {
  const [bounds = '', body = ''] = parts(/^(?:((?:\[-?\d+:-?\d+\])+)=)?(\{.*\})$/s, text);
  const lowers = [...bounds.matchAll(/\[(-?\d+)/g)].map(([, lower]) => Number(lower));
  const items: (Buffer | null)[] = [];
  const lengths: number[] = [];
  /** How many members each open brace has had. */
  const open: number[] = [];
  for (const [token] of body.matchAll(TOKEN)) {
    if (token === ',') continue;
    if (token === '}') {
      const length = open.pop() ?? -1;
      lengths[open.length] ??= length;
      if (lengths[open.length] !== length) throw new RangeError('not rectangular');
      continue;
    }
    if (open.length > 0) open.push((open.pop() ?? 0) + 1);
    if (token === '{') open.push(0);
    else if (token === '"' || token === '\\') throw new RangeError('a stray quote or escape');
    else if (token.startsWith('"')) items.push(element.encode(token.slice(1, -1).replace(/\\(.)/gs, '$1')));
    else items.push(/^null$/i.test(token) ? null : element.encode(token));
  }
  if (open.length > 0 || lengths.reduce((a, b) => a * b, 1) !== items.length) throw new RangeError('not rectangular');
  const dimensions = items.length === 0 ? [] : lengths.map((length, index) => [length, lowers[index] ?? 1]);
  const header = [dimensions.length, Number(items.includes(null)), elementOid, ...dimensions.flat()];
  return Buffer.concat([...header.map(int32), ...items.map(value)]);
}
