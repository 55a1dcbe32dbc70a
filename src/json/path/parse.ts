export class PathError extends Error {}

export type Selector =
  | { kind: 'name'; name: string }
  | { kind: 'wildcard' }
  | { kind: 'slice'; start: number | undefined; end: number | undefined; step: number }
  | { kind: 'filter'; expression: string };

export interface Segment {
  /** Written with `..`: the selectors apply at every depth. */
  deep: boolean;
  selectors: Selector[];
}

export const QUOTED = String.raw`'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"`;
const WHOLLY_QUOTED = new RegExp(`^(?:${QUOTED})$`, 's');
const DOT_NAME = /[^.[\]()'"?*]+|\*/y;
const SLICE = /^(-?\d+)?\s*:\s*(?:(-?\d+)\s*)?(?::\s*(0|-?[1-9]\d*)?)?$/;
const ESCAPES: Record<string, string> = { b: '\b', f: '\f', n: '\n', r: '\r', t: '\t' };

/** Reads a JSONPath whole, so that a mistake in it is an error even where the data would never reach it. */
export function parsePath(path: string): Segment[] {
  const text = withRoot(path.trim());
  const segments: Segment[] = [];
  let index = 1;
  while (index < text.length) {
    while (isBlank(text[index])) index++;
    const deep = text.startsWith('..', index);
    const dotted = text[index] === '.';
    if (dotted) index += deep ? 2 : 1;
    if (text[index] === '[') {
      const { parts, end } = splitBracket(text, index);
      segments.push({ deep, selectors: parts.map(parseSelector) });
      index = end;
      continue;
    }
    const name = dotted ? nameAt(text, index) : undefined;
    if (name === undefined) throw new PathError(`a name or [...] must follow "${text.slice(0, index)}"`);
    segments.push({ deep, selectors: [name === '*' ? { kind: 'wildcard' } : { kind: 'name', name }] });
    index += name.length;
  }
  return segments;
}

function isBlank(char: string | undefined): boolean {
  return char === ' ' || char === '\t' || char === '\n' || char === '\r';
}

/** The name after a dot. Blanks inside it are its own (`$.first name`); those after it only separate (`$.a .b`). */
function nameAt(text: string, index: number): string | undefined {
  DOT_NAME.lastIndex = index;
  const written = DOT_NAME.exec(text)?.[0];
  if (written === undefined) return undefined;
  if (isBlank(written[0])) {
    throw new PathError(`a blank follows "${text.slice(0, index)}"; remove it, or write the name as ['${written}']`);
  }
  if (/[=<>!|&]/.test(written)) throw new PathError(`"${written}" is not a plain name; write it as ['${written}']`);
  let end = written.length;
  while (isBlank(written[end - 1])) end--;
  return written.slice(0, end);
}

/** `users.0` is `$.users.0`, and `$ref` is `$.$ref`. */
function withRoot(path: string): string {
  if (path === '' || path === '.' || path === '$.') return '$';
  if (/^\$(?:$|[.[\s])/.test(path)) return path;
  return /^[.[]/.test(path) ? `$${path}` : `$.${path}`;
}

/** The comma-separated parts of the bracket that opens at `start`. */
export function splitBracket(text: string, start: number): { parts: string[]; end: number } {
  const token = new RegExp(String.raw`${QUOTED}|(?<=[~(]\s{0,3})/(?:[^/\\]|\\.)+/|.`, 'sy');
  const parts: string[] = [];
  let partStart = start + 1;
  let depth = 0;
  token.lastIndex = partStart;
  for (let match = token.exec(text); match; match = token.exec(text)) {
    const [char] = match;
    if (char === '"' || char === "'") break;
    if (depth === 0 && (char === ',' || char === ']')) {
      parts.push(text.slice(partStart, match.index).trim());
      partStart = token.lastIndex;
      if (char === ']') return { parts, end: partStart };
    } else if (char === '[' || char === '(') depth++;
    else if (char === ']' || char === ')') depth--;
  }
  throw new PathError('a bracket or a quote is not closed');
}

function parseSelector(text: string): Selector {
  if (text === '*') return { kind: 'wildcard' };
  if (text.startsWith('?')) return { kind: 'filter', expression: text.slice(1) };
  if (WHOLLY_QUOTED.test(text)) return { kind: 'name', name: unquote(text) };
  if (/^[\w$-]+$/.test(text)) return { kind: 'name', name: text };
  const slice = SLICE.exec(text);
  if (!slice) throw new PathError(`[${text}] is not an index, a quoted name, a slice, * or a ?filter`);
  const [start, end, step = 1] = slice.slice(1).map((part) => (part === undefined ? undefined : Number(part)));
  return { kind: 'slice', start, end, step };
}

/** The text between the quotes, with its escapes read: `'a\'\u0062'` gives `a'b`. */
export function unquote(quoted: string): string {
  return quoted
    .slice(1, -1)
    .replace(/\\(?:u([\da-fA-F]{4})|(.))/gs, (_escape, code: string | undefined, char: string) =>
      code ? String.fromCharCode(Number.parseInt(code, 16)) : escaped(char),
    );
}

function escaped(char: string): string {
  const known = ESCAPES[char];
  if (known !== undefined) return known;
  // Reading `\x41` as "x41" would look for a member that nobody meant, and report it as missing.
  if (/[a-z\d]/i.test(char)) {
    throw new PathError(`\\${char} is not an escape here; write \\\\ for a backslash, or \\u and four hex digits`);
  }
  return char;
}

/** Whether the path names one place, and so gives a value instead of a list. */
export function isDefinite(segment: Segment): boolean {
  return !segment.deep && segment.selectors.length === 1 && segment.selectors[0]?.kind === 'name';
}

/** The path of a member or an element of the value at `parent`. */
export function childPath(parent: string, key: string | number): string {
  if (typeof key === 'number') return `${parent}[${key}]`;
  return /^[A-Za-z_][\w-]*$/.test(key) ? `${parent}.${key}` : `${parent}[${JSON.stringify(key)}]`;
}

/** The path that leads from the root through these keys. */
export function pathOf(keys: readonly (string | number)[]): string {
  return keys.reduce<string>(childPath, '$');
}
