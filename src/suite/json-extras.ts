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

/** Valid JSON as YAML, which has no tabs for indentation and no line break before a colon. Every offset stays. */
export function jsonAsYaml(json: string): string {
  // JSON has no raw tab or line break inside a string, so neither replacement can touch one.
  return json.replaceAll('\t', ' ').replace(/"( *\n\s*):/g, '":$1');
}
