import { ExactNumber, isScalar, type Json, mapScalars, NUMBER_SYNTAX, numberFromText } from './value.ts';

export const MAX_NESTING = 200;

export class NestingError extends Error {
  constructor() {
    super(`the JSON is nested deeper than the limit of ${MAX_NESTING} levels`);
  }
}

const NUMBER_TOKEN = /[-+.\deE]+/y;
const MAY_BE_JSON = /^\s*(?:["[{]|(?:[-+.\deE]+|true|false|null)\s*$)/;

/** Parses JSON and keeps every digit; undefined when the text is not JSON. Throws past the nesting limit. */
export function parseJson(text: string): Json | undefined {
  // Most expected values are plain text, and an error costs more than the whole of their check.
  if (!MAY_BE_JSON.test(text)) return undefined;
  let value: Json;
  try {
    value = JSON.parse(text);
  } catch {
    return undefined;
  }
  const inexact = findInexactNumbers(text);
  return inexact.length === 0 ? value : parseExactly(text, inexact);
}

/** The object or list that a text holds, if it holds one within the nesting limit. */
export function jsonIn(text: string): Json | undefined {
  try {
    return /^\s*[[{]/.test(text) ? parseJson(text) : undefined;
  } catch (error) {
    if (error instanceof NestingError) return undefined;
    throw error;
  }
}

/** The index just past the JSON string that opens at `start`. */
export function endOfString(text: string, start: number): number {
  for (let end = text.indexOf('"', start + 1); end !== -1; end = text.indexOf('"', end + 1)) {
    let backslashes = 0;
    while (text[end - 1 - backslashes] === '\\') backslashes++;
    if (backslashes % 2 === 0) return end + 1;
  }
  return text.length;
}

function findInexactNumbers(text: string): { start: number; token: string }[] {
  const found = [];
  let depth = 0;
  for (let index = 0; index < text.length; ) {
    const char = text.charAt(index);
    if (char === '"') {
      index = endOfString(text, index);
    } else if (char === '-' || (char >= '0' && char <= '9')) {
      NUMBER_TOKEN.lastIndex = index;
      const token = NUMBER_TOKEN.exec(text)?.[0] ?? char;
      if (String(Number(token)) !== token) found.push({ start: index, token });
      index += token.length;
    } else {
      if ((char === '{' || char === '[') && ++depth > MAX_NESTING) throw new NestingError();
      if (char === '}' || char === ']') depth--;
      index++;
    }
  }
  return found;
}

/** Takes the numbers through JSON.parse as strings, behind a mark that the text cannot know. */
function parseExactly(text: string, numbers: { start: number; token: string }[]): Json {
  const mark = `#${Math.random()}#`;
  let marked = '';
  let end = 0;
  for (const { start, token } of numbers) {
    marked += `${text.slice(end, start)}"${mark}${token}"`;
    end = start + token.length;
  }
  return mapScalars(JSON.parse(marked + text.slice(end)), (scalar) =>
    typeof scalar === 'string' && scalar.startsWith(mark) ? new ExactNumber(scalar.slice(mark.length)) : scalar,
  );
}

/** JSON text with every digit kept: compact, or indented by `indent` spaces. */
export function stringifyJson(value: unknown, indent = 0): string {
  if (typeof value !== 'object') return JSON.stringify(value);
  let mark: string | undefined;
  const replace = (_key: string, item: unknown) => {
    if (!(item instanceof ExactNumber)) return item;
    mark ??= `#${Math.random()}#`;
    return mark + item.text;
  };
  const text = JSON.stringify(value, replace, indent);
  if (mark === undefined) return text;
  // Each later piece starts with a number and its closing quote.
  const [start = '', ...pieces] = text.split(`"${mark}`);
  return start + pieces.map((piece) => piece.replace('"', '')).join('');
}

/** One UTF-16 unit as JSON spells it out: `\u001b`. */
export function unicodeEscape(char: string): string {
  return `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`;
}

/** A string as it is, anything else as its JSON. */
export function asText(value: Json): string {
  return isScalar(value) ? String(value) : stringifyJson(value);
}

/** The number, boolean or null that a text reads as, else the text. */
export function scalarFromText(text: string): Json {
  if (NUMBER_SYNTAX.test(text)) return numberFromText(text);
  if (text === 'true' || text === 'false') return text === 'true';
  return text === 'null' ? null : text;
}
