import { inflateRawSync, unzipSync as unpackSync } from 'node:zlib';
import { Decoder, ExtData } from '@msgpack/msgpack';
import { unzipSync } from 'fflate';
import { type Json, mapValues, numberFromText } from '../../../json/value.ts';
import { toStored } from '../../protocols/bytes.ts';
import { ALIGNMENT } from '../../thresholds.ts';

// Binary formats. Each gives undefined, or throws, for bytes that are not in it.

const LIMIT = { maxOutputLength: ALIGNMENT.unpackedBytes };

export function gzip(bytes: Buffer): Json | undefined {
  const isPacked = bytes.length > 6 && (bytes.readUInt16BE() === 0x1f8b || bytes[0] === 0x78);
  return isPacked ? { unpacked: toStored(unpackSync(bytes, LIMIT)) } : undefined;
}

/** As PHP's `gzdeflate` writes it. It has no mark, so only what unpacks to a fair amount of text counts. */
export function deflate(bytes: Buffer): Json | undefined {
  const plain = inflateRawSync(bytes, LIMIT);
  const isText = plain.filter((byte) => byte >= 0x20 && byte < 0x7f).length > plain.length * 0.8;
  return isText && plain.length * 2 > bytes.length ? { unpacked: toStored(plain) } : undefined;
}

/** By the names of its files. Their times of change are not compared. */
export function zip(bytes: Buffer): Json | undefined {
  if (bytes.toString('latin1', 0, 4) !== 'PK\x03\x04') return undefined;
  let room = ALIGNMENT.unpackedBytes;
  const filter = ({ originalSize }: { originalSize: number }) => {
    room -= originalSize;
    return room >= 0;
  };
  const files = unzipSync(bytes, { filter });
  return room < 0 ? undefined : mapValues(files, (file) => toStored(Buffer.from(file)));
}

/** Its text by turns with its unpacked streams, without the lengths and offsets that only follow from the packing. */
export function pdf(bytes: Buffer): Json | undefined {
  if (bytes.toString('latin1', 0, 5) !== '%PDF-' || !bytes.includes('FlateDecode')) return undefined;
  const pieces = bytes.toString('latin1').split(/(?<=>>\s*stream\r?\n)([\s\S]*?)(?=endstream)/);
  return pieces.map((piece, index) => {
    if (index % 2 === 0) return piece.replace(/\/Length \d+|\bxref\s[\d\sfn]*|startxref\s+\d+/g, '');
    const head = pieces[index - 1]?.split(' obj').at(-1) ?? '';
    if (/\/Type\s*\/XRef/.test(head)) return '';
    const stream = Buffer.from(piece, 'latin1');
    return toStored(/\/Filter\s*\[?\s*\/FlateDecode/.test(head) ? unpackSync(stream, LIMIT) : stream);
  });
}

/** Only a list or a map counts, since almost any byte or two are valid MessagePack. */
export function msgpack(bytes: Buffer): Json | undefined {
  const [first = 0] = bytes;
  if (!(first >= 0x80 && first <= 0x9f) && !(first >= 0xdc && first <= 0xdf)) return undefined;
  const decoder = new Decoder({ useBigInt64: true, maxArrayLength: bytes.length, maxMapLength: bytes.length });
  return plain(decoder.decode(bytes));
}

function plain(value: unknown): Json {
  if (typeof value === 'bigint') return numberFromText(String(value));
  if (value instanceof Date) return value.toISOString();
  if (value instanceof Uint8Array) return toStored(Buffer.from(value));
  if (value instanceof ExtData) return { extension: value.type, data: plain(value.data) };
  if (Array.isArray(value)) return value.map(plain);
  if (typeof value === 'object' && value !== null) return mapValues(value as Record<string, unknown>, plain);
  return typeof value === 'number' && !Number.isFinite(value) ? String(value) : (value as Json);
}
