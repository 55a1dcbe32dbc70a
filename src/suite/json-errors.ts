import { atLine, lineOfOffset, type Source, SourceError } from './source.ts';

/** YAML would read `[1 2]` as one text; a JSON file must mean what JSON says. */
export function requireJson(source: Source, text: string): void {
  try {
    JSON.parse(text);
  } catch (error) {
    const { message } = error as Error;
    const reason = message.replace(/(?: in JSON)? at position.*|, (?:\.\.\.)?".*/s, '');
    const line = lineOfOffset(text, jsonErrorOffset(text, message));
    throw new SourceError(`not valid JSON: ${reason}. Mend it at or above this line.`, atLine(source, line));
  }
}

/** V8 gives either a position or the ten characters on each side of the mistake. */
function jsonErrorOffset(text: string, message: string): number {
  const position = /at position (\d+)/.exec(message)?.[1];
  const context = /, \.\.\."(.*)"(?:\.\.\.)? is not valid/s.exec(message)?.[1];
  if (message.includes('end of JSON')) return text.trimEnd().length;
  if (position !== undefined) return Math.min(Number(position), text.trimEnd().length);
  if (context !== undefined) return text.indexOf(context) + 10;
  // Near the start of a text, V8 names only the token: the first one whose prefix is already wrong is the mistake.
  const token = /^Unexpected token '(.)'/s.exec(message)?.[1];
  const isMistake = (char: string, at: number) => char === token && hasBadToken(text.slice(0, at + 1));
  return Math.max(0, text.slice(0, 64).split('').findIndex(isMistake));
}

function hasBadToken(text: string): boolean {
  try {
    JSON.parse(text);
    return false;
  } catch (error) {
    return (error as Error).message.startsWith('Unexpected token');
  }
}
