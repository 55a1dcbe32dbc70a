import { int16 } from '../frames.ts';
import { type Codec, int64, padded, parts, written } from './codec.ts';

function whole(text: string): bigint {
  return BigInt(parts(/^([+-]?\d+)$/, text)[0] ?? '');
}

export function integer(size: 2 | 4): Codec {
  return {
    decode: (bytes) => String(bytes.readIntBE(0, size)),
    encode: (text) => written(size, (bytes) => bytes.writeIntBE(Number(whole(text)), 0, size)),
  };
}

export const bigint: Codec = {
  decode: (bytes) => String(bytes.readBigInt64BE()),
  encode: (text) => int64(whole(text)),
};

export const oid: Codec = {
  decode: (bytes) => String(bytes.readUInt32BE()),
  encode: (text) => written(4, (bytes) => bytes.writeUInt32BE(Number(whole(text)))),
};

function floatFrom(text: string): number {
  return Number(parts(/^(NaN|-?Infinity|[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?)$/, text)[0]);
}

/** The server writes an exponent, of two digits at least, from 10 to the power of `limit`. */
function floatText(value: number, limit: number): string {
  if (Object.is(value, -0)) return '-0';
  const [digits, power = '0'] = value.toExponential().split('e');
  const exponent = Number(power);
  return exponent >= -4 && exponent < limit ? String(value) : `${digits}e${power[0]}${padded(Math.abs(exponent))}`;
}

export const float8: Codec = {
  decode: (bytes) => floatText(bytes.readDoubleBE(), 15),
  encode: (text) => written(8, (bytes) => bytes.writeDoubleBE(floatFrom(text))),
};

export const float4: Codec = {
  decode(bytes) {
    const value = bytes.readFloatBE();
    const roundings = Array.from({ length: 9 }, (_, index) => Number(value.toPrecision(index + 1)));
    return floatText(roundings.find((rounded) => Object.is(Math.fround(rounded), value)) ?? value, 6);
  },
  encode: (text) => written(4, (bytes) => bytes.writeFloatBE(floatFrom(text))),
};

const NEGATIVE = 0x4000;
const SPECIAL = [
  { text: 'NaN', sign: 0xc000, scale: 0 },
  { text: 'Infinity', sign: 0xd000, scale: 32 },
  { text: '-Infinity', sign: 0xf000, scale: 32 },
];

/** A count, the first digit's weight, a sign and a scale; then digits in base 10,000. */
export const numeric: Codec = {
  decode(bytes) {
    const [count, weight] = [bytes.readUInt16BE(), bytes.readInt16BE(2)];
    const [sign, scale] = [bytes.readUInt16BE(4), bytes.readUInt16BE(6)];
    const special = SPECIAL.find((known) => known.sign === sign);
    if (special) return special.text;
    const groups = Array.from({ length: count }, (_, index) => bytes.readUInt16BE(8 + 2 * index));
    if (groups.some((group) => group > 9999)) throw new RangeError('not in base 10,000');
    const point = 4 * Math.max(weight + 1, 0);
    const leadingZeros = '0000'.repeat(Math.max(-(weight + 1), 0));
    const digits = (leadingZeros + groups.map((group) => padded(group, 4)).join('')).padEnd(point + scale, '0');
    const units = digits.slice(0, point).replace(/^0+/, '') || '0';
    const fraction = digits.slice(point, point + scale);
    return `${sign === NEGATIVE ? '-' : ''}${units}${fraction && `.${fraction}`}`;
  },
  encode(text) {
    const special = SPECIAL.find((known) => known.text === text);
    if (special) return Buffer.concat([0, 0, special.sign, special.scale].map(int16));
    const [minus, units = '', fraction = '', power = '0'] = parts(
      /^(?:(-)|\+)?(?=\.?\d)(\d*)(?:\.(\d*))?(?:e([+-]?\d{1,4}))?$/i,
      text,
    );
    const scale = Math.max(0, fraction.length - Number(power));
    const significant = /[1-9](?:\d*[1-9])?/.exec(units + fraction);
    if (significant === null) return Buffer.concat([0, 0, 0, scale].map(int16));
    const point = units.length + Number(power) - significant.index;
    const groupsBeforePoint = Math.ceil(point / 4);
    const aligned = '0'.repeat(groupsBeforePoint * 4 - point) + significant[0];
    const groups = (aligned.match(/.{1,4}/g) ?? []).map((group) => Number(group.padEnd(4, '0')));
    return Buffer.concat([groups.length, groupsBeforePoint - 1, minus ? NEGATIVE : 0, scale, ...groups].map(int16));
  },
};
