const TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"|[{}[\]]|[^\s"{}[\],:]+/g;
const MAX_LENGTH = 1_000_000;
/** Indentation grows with the square of the depth. */
const MAX_DEPTH = 40;

/**
 * Indents a JSON object or array, or gives undefined for any other text. It works on tokens, so every number and
 * string keeps its spelling, and a repeated key stays in view.
 */
export function prettyJson(text: string, { sortKeys = false } = {}): string | undefined {
  if (text.length > MAX_LENGTH || !/^\s*[{[]/.test(text) || !isJson(text)) return undefined;
  const tokens = text.match(TOKEN) ?? [];
  if (depthOf(tokens) > MAX_DEPTH) return undefined;
  let position = 0;

  function value(indent: string): string {
    const open = tokens[position++] ?? '';
    if (open !== '{' && open !== '[') return open;
    const close = open === '{' ? '}' : ']';
    const inner = `${indent}  `;
    const members: string[] = [];
    while (tokens[position] !== close) {
      const key = open === '{' ? `${tokens[position++]}: ` : '';
      members.push(inner + key + value(inner));
    }
    position++;
    if (sortKeys && open === '{') members.sort();
    return members.length === 0 ? open + close : `${open}\n${members.join(',\n')}\n${indent}${close}`;
  }
  return value('');
}

function isJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

function depthOf(tokens: string[]): number {
  let depth = 0;
  let deepest = 0;
  for (const token of tokens) {
    if (token === '{' || token === '[') deepest = Math.max(deepest, ++depth);
    else if (token === '}' || token === ']') depth--;
  }
  return deepest;
}
