import { Chalk, type ChalkInstance } from 'chalk';

// biome-ignore lint/suspicious/noControlCharactersInRegex: finding them is the point
const CONTROLS = /[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]/g;

/** Users' text for a terminal: escapes and other control characters become visible. Keeps tabs and line feeds. */
export function printable(text: string): string {
  return text.replaceAll('\r\n', '\n').replace(CONTROLS, (char) => {
    const code = char.charCodeAt(0).toString(16);
    return code.length > 2 ? `\\u${code}` : `\\x${code.padStart(2, '0')}`;
  });
}

/** The same on one line, so that a name cannot pose as a line of ours. */
export function printableLine(text: string): string {
  return printable(text).replaceAll('\n', '\\n').replaceAll('\t', '\\t');
}

export type Paint = ChalkInstance;

/** Whether the stream may be sent escapes of our own, for colour or for a line that is redrawn. */
export function takesEscapes(stream: NodeJS.WriteStream, disabled: boolean): boolean {
  return stream.isTTY === true && !disabled && !process.env.NO_COLOR && process.env.TERM !== 'dumb';
}

export function paintFor(stream: NodeJS.WriteStream, disabled: boolean): Paint {
  const forced = !disabled && !process.env.NO_COLOR && !['0', 'false', undefined].includes(process.env.FORCE_COLOR);
  return new Chalk({ level: forced || takesEscapes(stream, disabled) ? 1 : 0 });
}

/** One word for a POSIX shell. */
export function shellQuote(text: string): string {
  if (/^[\w@%+=:,./-]+$/.test(text)) return text;
  if (printableLine(text) === text) return `'${text.replaceAll("'", `'\\''`)}'`;
  const escaped = text.replace(/[\\']/g, '\\$&').replaceAll('\r', '\\r');
  // Bytes mean the same in every locale, which `\u` and a lone `\x9b` do not.
  const asBytes = (char: string) => encodeURIComponent(char).replaceAll('%', '\\x');
  return `$'${printableLine(escaped.replace(CONTROLS, asBytes))}'`;
}
