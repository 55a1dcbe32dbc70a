import { atLine, lineOfOffset, type Source, SourceError } from '../../suite/source.ts';

const CONTROLS: Record<string, string> = { n: '\n', r: '\r', t: '\t', a: '\x07', b: '\b', e: '\x1b', f: '\f', v: '\v' };
const PIECE = /'([^']*)'|\$'([^'\\]*(?:\\.[^'\\]*)*)'|"([^"\\]*(?:\\.[^"\\]*)*)"|\\(.)|((?:[^\s'"\\;|&$]|\$(?!'))+)/sy;
const GAP = /(?:[^\S\n]|\\[^\S\n]*\n)+|#[^\n]*/y;

interface ShellCommand {
  words: string[];
  line: number;
  /** It uses a variable or a substitution, which only a shell could expand. */
  expands: boolean;
}

/** Splits text into commands and words as a POSIX shell would. Nothing is expanded or run. */
export function shellCommands(source: Source): ShellCommand[] {
  const { text } = source;
  const commands: ShellCommand[] = [];
  let current: ShellCommand | undefined;
  let inWord = false;
  for (let at = 0; at < text.length; ) {
    [GAP.lastIndex, PIECE.lastIndex] = [at, at];
    const gap: RegExpExecArray | null = inWord && text[at] === '#' ? null : GAP.exec(text);
    const piece: RegExpExecArray | null = gap ? null : PIECE.exec(text);
    if (piece) {
      const [, single, escaped, double, char, bare] = piece;
      if (!current) commands.push({ words: [], line: lineOfOffset(text, at), expands: false });
      current = commands.at(-1);
      const part = single ?? char ?? bare ?? double?.replace(/\\([\\"$`])|\\\n/g, '$1') ?? unescaped(escaped ?? '');
      current?.words.push((inWord ? (current.words.pop() ?? '') : '') + part);
      if (current && /(?<!\\)(?:\$[\w{(]|`)/.test(bare ?? double ?? '')) current.expands = true;
    } else if (!gap) {
      if (/['"$]/.test(text.charAt(at)))
        throw new SourceError('a quote is not closed. Close it.', {
          ...atLine(source, lineOfOffset(text, at)),
          source: '',
        });
      current = undefined;
    }
    inWord = piece !== null;
    at += (gap ?? piece)?.[0].length ?? 1;
  }
  return commands;
}

function unescaped(text: string): string {
  return text.replace(
    /((?:\\x[\da-fA-F]{1,2}|\\[0-7]{1,3})+)|\\u([\da-fA-F]{4})|\\(.)/gs,
    (_whole, bytes?: string, code?: string, char = '') => {
      if (bytes) return Buffer.from(bytes.split('\\').slice(1).map(byteOf)).toString();
      return code ? String.fromCharCode(Number.parseInt(code, 16)) : (CONTROLS[char] ?? char);
    },
  );
}

function byteOf(digits: string): number {
  return digits.startsWith('x') ? Number.parseInt(digits.slice(1), 16) : Number.parseInt(digits, 8);
}
