import { ProtocolError } from '../protocol.ts';

const ESCAPES: Record<string, string> = { n: '\n', r: '\r', t: '\t', b: '\b', a: '\x07' };

/** The words of a command that is typed as one line, with the quotes and escapes that Redis allows there. */
export function splitInline(line: Buffer): Buffer[] {
  // Not \s, which would take the byte 0xa0 out of a UTF-8 character.
  const word = /([^ \t\r\n"']*)(?:"((?:\\.|[^"\\])*)"|'((?:\\'|[^'])*)')?(?:[ \t\r\n]+|$)/y;
  const text = line.toString('latin1').replace(/^[ \t\r\n]+/, '');
  const words: Buffer[] = [];
  while (word.lastIndex < text.length) {
    const [, bare, double = '', single = ''] = word.exec(text) ?? [];
    if (bare === undefined) throw new ProtocolError('malformed Redis message: unbalanced quotes in an inline command');
    words.push(Buffer.from(bare + unescaped(double) + single.replaceAll("\\'", "'"), 'latin1'));
  }
  return words;
}

function unescaped(text: string): string {
  return text.replace(/\\(?:x([\da-fA-F]{2})|(.))/g, (_escape, hex: string | undefined, letter: string) =>
    hex ? String.fromCharCode(Number.parseInt(hex, 16)) : (ESCAPES[letter] ?? letter),
  );
}
