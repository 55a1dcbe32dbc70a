import { TIME } from '../times.ts';

// A pattern is a field's recorded text with a hole for each part that varies: `session:{{*}}`. Only that part is noise.

/** One word; or, as a whole pattern, any value of the recorded type. */
export const WORD_HOLE = '{{*}}';
const TIME_HOLE = '{{time}}';
/** As a whole pattern: anything, or nothing, at this path and under it. */
export const ANYTHING = '{{any}}';

const DELIMITERS = String.raw`\s"'\x60,;(){}[\]<>&?=\\`;
// base64 ends in "=".
const WORD = String.raw`[^${DELIMITERS}]+(?:=+(?=$|["'\s,;&]))?`;
const HOLES = /(\{\{(?:\*|time)\}\})/;
const FILLINGS: Record<string, RegExp> = { [WORD_HOLE]: new RegExp(WORD, 'y'), [TIME_HOLE]: new RegExp(TIME, 'y') };

/** What stands in the holes, when the text fits. */
export function fillings(pattern: string, text: string): string[] | undefined {
  if (pattern === WORD_HOLE) return [text];
  const [first = '', ...rest] = pattern.split(HOLES);
  if (!text.startsWith(first)) return undefined;
  const found: string[] = [];
  let at = first.length;
  for (let index = 0; index < rest.length; index += 2) {
    const [filling, literal = ''] = [FILLINGS[rest[index] ?? ''], rest[index + 1]];
    if (filling === undefined) return undefined;
    filling.lastIndex = at;
    let end = at + (filling.exec(text)?.[0].length ?? 0);
    while (end > at && !text.startsWith(literal, end)) end--;
    if (end === at) return undefined;
    found.push(text.slice(at, end));
    at = end + literal.length;
  }
  return at === text.length ? found : undefined;
}
