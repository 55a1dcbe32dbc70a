import type { JsonObject } from '../../json/value.ts';
import { listOf, numberOf, textOf } from '../../suite/fields.ts';
import { asLiteral } from '../../suite/template.ts';
import { withDeadline } from '../../system/deadline.ts';

/** The spec asks for something that cannot be made. */
export class CannotMake extends Error {}

const BY_FORMAT: Record<string, string> = {
  email: '{{$randomEmail}}',
  uuid: '{{$uuid}}',
  'date-time': '{{$isoTimestamp}}',
  date: '2030-01-15',
  time: '12:00:00Z',
  uri: 'https://example.com/{{$randomString}}',
  url: 'https://example.com/{{$randomString}}',
  hostname: '{{$randomString}}.example.com',
  ipv4: '192.0.2.1',
  ipv6: '2001:db8::1',
  byte: '{{$randomString}}',
  password: 'Aa1!{{$randomString}}',
};
const RANDOM_LENGTH = 12;
const LETTERS = 'abcdefghijklmnopqrstuvwxyz';
const ALPHABET = `${LETTERS}${LETTERS.toUpperCase()}0123456789-_.@+/:# `;
const ATOM = /(\[(?:\\.|[^\]\\])*\]|\\.|[^\\[(){}|*+?])(?:\{(\d+)(?:,(\d*))?\}|([*+?]))?/gy;

/** A template or a generator for a string that fits the schema, and is new in each run wherever it can be. */
export function stringFor(name: string, schema: JsonObject): string {
  const [least, most] = [numberOf(schema.minLength) ?? 0, numberOf(schema.maxLength) ?? Infinity];
  const example = textOf(schema.example ?? listOf(schema.examples)[0] ?? schema.default);
  const pattern = textOf(schema.pattern);
  const format = textOf(schema.format) ?? /email|password/i.exec(name)?.[0].toLowerCase() ?? '';
  if (format === 'binary') throw new CannotMake(`"${name}" is a file`);
  if (pattern !== undefined) {
    const made = fromPattern(pattern, least, most) ?? (example && asLiteral(example));
    if (made) return made;
    throw new CannotMake(`no value can be made for the pattern of "${name}"; give it an example`);
  }
  const byFormat = Object.hasOwn(BY_FORMAT, format) ? BY_FORMAT[format] : undefined;
  if (byFormat && (format !== 'password' || (least <= 16 && most >= 16))) return byFormat;
  if (most < RANDOM_LENGTH) return generator([[LETTERS, most]]);
  const prefix = `${name.replace(/\W/g, '')}-`.padEnd(least - RANDOM_LENGTH, 'x');
  return `${prefix.slice(0, most - RANDOM_LENGTH)}{{$randomString}}`;
}

/** For patterns that are a row of characters and classes, each with a count. */
function fromPattern(pattern: string, least: number, most: number): string | undefined {
  const body = pattern.replace(/^\^|\$$/g, '');
  const atoms = [...body.matchAll(ATOM)];
  if (atoms.map(([text]) => text).join('') !== body) return undefined;
  try {
    const parts = atoms.map(([, atom = '', from, to, sign]) => {
      const fitting = [...ALPHABET].filter((char) => new RegExp(`^${atom}$`).test(char));
      const plain = fitting.filter((char) => /[a-z\d]/i.test(char));
      const limit = sign === '?' ? 1 : sign || to === '' ? Infinity : Number(to ?? from ?? 1);
      return {
        characters: (plain.length > 0 ? plain : fitting).join(''),
        count: Number(from ?? (sign === '?' || sign === '*' ? 0 : 1)),
        limit,
      };
    });
    let room = Math.min(Math.max(least, RANDOM_LENGTH), most) - parts.reduce((sum, { count }) => sum + count, 0);
    const sized = parts.map(({ characters, count, limit }): [string, number] => {
      const more = Math.max(0, Math.min(room, limit - count));
      room -= more;
      return [characters, count + more];
    });
    const sample = sized.map(([characters, count]) => characters.charAt(0).repeat(count)).join('');
    const fits =
      sample.length >= least &&
      sample.length <= most &&
      withDeadline('the pattern', () => new RegExp(pattern).test(sample));
    return fits ? generator(sized) : undefined;
  } catch {
    return undefined;
  }
}

function generator(parts: [characters: string, count: number][]): string {
  const pieces = parts.map(([characters, count]) =>
    characters.length === 1 ? JSON.stringify(characters.repeat(count)) : `pick("${characters}", ${count})`,
  );
  const pick =
    'const pick = (from, n) => Array.from({length: n}, () => from[Math.floor(Math.random() * from.length)]).join("")';
  return `function gen() { ${pick}; return ${pieces.join(' + ')} }`;
}
