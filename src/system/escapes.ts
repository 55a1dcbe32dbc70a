import { countUpTo } from './lists.ts';

/** A text with one kind of escape undone. */
export interface Unescaped {
  text: string;
  /** Where a position of `text` lies in the escaped text. */
  positionBefore(position: number): number;
}

interface Escaping {
  pattern: RegExp;
  read(written: string): string;
}

const CONTROLS: Record<string, string> = { b: '\b', f: '\f', n: '\n', r: '\r', t: '\t' };
const ENTITIES: Record<string, string> = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" };

export function percentDecoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/** Percent-encoding (one UTF-8 character a match), backslashes as JSON and patterns have them, and markup entities. */
const ESCAPINGS: Escaping[] = [
  {
    pattern: /%[0-7][\da-f]|%[cd][\da-f]%[89ab][\da-f]|%e[\da-f](?:%[89ab][\da-f]){2}|%f[0-4](?:%[89ab][\da-f]){3}/gi,
    read: percentDecoded,
  },
  {
    pattern: /\\(?:u[\da-fA-F]{4}|[bfnrt]|[^\w\s])/g,
    read: (written) =>
      written.length > 2
        ? String.fromCharCode(Number.parseInt(written.slice(2), 16))
        : (CONTROLS[written.charAt(1)] ?? written.charAt(1)),
  },
  {
    pattern: /&(?:amp|lt|gt|quot|apos|#\d{1,6}|#[xX][\da-fA-F]{1,5});/g,
    read: (written) => ENTITIES[written.slice(1, -1)] ?? String.fromCodePoint(Number(`0${written.slice(2, -1)}`)),
  },
];

/** One reading of the text for each kind of escape that it holds. */
export function unescapings(text: string): Unescaped[] {
  return ESCAPINGS.flatMap((escaping) => undo(text, escaping) ?? []);
}

function undo(escaped: string, { pattern, read }: Escaping): Unescaped | undefined {
  // For each escape: where it ends in the new text, and how much shorter that text is by then.
  const ends: number[] = [];
  const savings: number[] = [];
  let saved = 0;
  const text = escaped.replace(pattern, (written: string, at: number) => {
    const plain = read(written);
    saved += written.length - plain.length;
    ends.push(at + written.length - saved);
    savings.push(saved);
    return plain;
  });
  if (saved === 0) return undefined;
  return { text, positionBefore: (position) => position + (savings[countUpTo(ends, position) - 1] ?? 0) };
}
