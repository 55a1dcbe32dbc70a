import { unicodeEscape } from '../json/text.ts';
import { isScalar, type Json } from '../json/value.ts';

// Our own writer, because a recording can be large, and must read well in a pull request.

/** A list or mapping of scalars goes on one line when it is no longer than this. */
const ONE_LINE = 100;
const UNPRINTABLE = /[^\t\n -~\u00a1-\u2027\u202a-\ud7ff\ue000-\ufefe\uff00-\ufffd\u{10000}-\u{10ffff}]/u;
const PLAIN_START = /^(?:[\p{L}_/$]|\d[\da-f]{7}-)/u;
const KEYWORD = /^(?:true|false|null|yes|no|on|off|y|n)$/i;

/** YAML that the loader reads back as the same value. */
export function toYaml(value: Json): string {
  return `${block(value, '').trimStart()}\n`;
}

/** What follows a `:` or a `-` at this indentation. */
function block(value: Json, indent: string): string {
  if (isScalar(value)) return ` ${lines(value, indent || '  ') ?? scalar(value, false)}`;
  const line = flow(value);
  if (line !== undefined && (indent !== '' || line.length === 2)) return ` ${line}`;
  const inner = `${indent}  `;
  if (Array.isArray(value)) return value.map((item) => `\n${indent}- ${block(item, inner).trimStart()}`).join('');
  // A key that long must be marked as one.
  const key = (name: string) => (name.length > 150 ? `? ${scalar(name, false)}\n${indent}` : scalar(name, false));
  return Object.entries(value)
    .map(([name, item]) => `\n${indent}${key(name)}:${block(item, inner)}`)
    .join('');
}

function flow(value: Exclude<Json, string | number | boolean | null>): string | undefined {
  const items: Json[] = Object.values(value);
  if (items.length > ONE_LINE / 3 || !items.every((item) => isScalar(item) && !/\n|^.{100}/.test(String(item))))
    return undefined;
  const line = Array.isArray(value)
    ? `[${items.map((item) => scalar(item, true)).join(', ')}]`
    : `{${Object.entries(value)
        .map(([key, item]) => `${scalar(key, true)}: ${scalar(item, true)}`)
        .join(', ')}}`;
  return line.length <= ONE_LINE ? line : undefined;
}

/** Text of several lines, as they are, where YAML can keep them exactly. */
function lines(value: Json, indent: string): string | undefined {
  if (
    typeof value !== 'string' ||
    !/^\S.*\n/.test(value) ||
    /\s\n$|[ \t](?:\n|$)/.test(value) ||
    UNPRINTABLE.test(value)
  )
    return undefined;
  const body = value.replace(/\n$/, '').replace(/^(?=.)/gm, indent);
  return `|${value.endsWith('\n') ? '' : '-'}\n${body}`;
}

function scalar(value: Json, inFlow: boolean): string {
  if (typeof value !== 'string') return String(value);
  const isOneLine = !/[\t\n]/.test(value) && !UNPRINTABLE.test(value);
  const isPlain =
    PLAIN_START.test(value) && !KEYWORD.test(value) && !/: | #|[: ]$/.test(value) && !/^\d+e-\d+$/.test(value);
  if (isOneLine && isPlain && !(inFlow && /[,:[\]{}?]/.test(value))) return value;
  if (isOneLine && value.includes('"') && !value.includes("'")) return `'${value}'`;
  return JSON.stringify(value).replace(new RegExp(UNPRINTABLE, 'gu'), unicodeEscape);
}
