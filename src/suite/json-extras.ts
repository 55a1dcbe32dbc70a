import { endOfString } from '../json/text.ts';

/** Turns the comments and trailing commas that editors allow in JSON into spaces, so that every offset stays. */
export function blankJsonExtras(text: string): string {
  const pieces: string[] = [];
  const token = /\/\/.*|\/\*[\s\S]*?(?:\*\/|$)|\s+|[^"/,\s]+|[\s\S]/y;
  let openComma = -1;
  for (let index = 0; index < text.length; ) {
    token.lastIndex = index;
    const piece = text[index] === '"' ? text.slice(index, endOfString(text, index)) : (token.exec(text)?.[0] ?? '');
    index += piece.length;
    if (/^(?:\/[/*]|\s)/.test(piece)) {
      pieces.push(piece.replace(/[^\n]/g, ' '));
      continue;
    }
    if (openComma !== -1 && /^[\]}]/.test(piece)) pieces[openComma] = ' ';
    openComma = piece === ',' ? pieces.length : -1;
    pieces.push(piece);
  }
  return pieces.join('');
}
