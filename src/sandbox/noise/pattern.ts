import { TIME } from './times.ts';

// A pattern is a field's recorded text with a hole for each part that varies: `session:{{*}}`. Only that part is noise.

/** One word; or, as a whole pattern, any value of the recorded type. */
export const WORD_HOLE = '{{*}}';
const TIME_HOLE = '{{time}}';
/** As a whole pattern: anything, or nothing, at this path and under it. */
export const ANYTHING = '{{any}}';

const DELIMITERS = String.raw`\s"'\x60,;(){}[\]<>&?=\\`;
// base64 ends in "=".
const WORD = String.raw`[^${DELIMITERS}]+(?:=+(?=$|["'\s,;&]))?`;
const TOKENS = new RegExp(`${TIME}(?![^${DELIMITERS}])|${WORD}|[^]`, 'g');
const IS_TIME = new RegExp(`^${TIME}$`);
const IS_WORD = new RegExp(`^${WORD}$`);
const HOLES = /(\{\{(?:\*|time)\}\})/;
const FILLINGS: Record<string, RegExp> = { [WORD_HOLE]: new RegExp(WORD, 'y'), [TIME_HOLE]: new RegExp(TIME, 'y') };

/**
 * The tightest pattern that both texts fit; undefined when they are not built alike. `isOfItsTime` marks the parts
 * that are equal now and will not be tomorrow.
 */
export function learnPattern(
  recorded: string,
  seen: string,
  isOfItsTime: (text: string) => boolean,
): string | undefined {
  const [ours, theirs] = [recorded.match(TOKENS) ?? [], seen.match(TOKENS) ?? []];
  if (ours.length !== theirs.length) return undefined;
  let pattern = '';
  for (const [index, one] of ours.entries()) {
    const two = theirs[index] ?? '';
    if (one === two && !isOfItsTime(one)) pattern += one;
    else if (IS_TIME.test(one) && IS_TIME.test(two)) pattern += TIME_HOLE;
    else if (IS_WORD.test(one) && IS_WORD.test(two)) pattern += wordPattern(one, two, isOfItsTime);
    else return undefined;
  }
  return pattern;
}

/** Keeps whole segments of a key or a path. Single characters that agree may do so by chance. */
function wordPattern(one: string, two: string, isOfItsTime: (text: string) => boolean): string {
  const [ours, theirs] = [one.split(/(?<=[:/])/), two.split(/(?<=[:/])/)];
  const most = Math.min(ours.length, theirs.length) - 1;
  let lead = 0;
  // A date may take three segments, as in uploads/2026/03/02/.
  const isDated = (at: number) =>
    isOfItsTime(ours.slice(at, at + (/^20\d\d\/$/.test(ours[at] ?? '') ? 3 : 1)).join(''));
  while (lead < most && ours[lead] === theirs[lead] && !isDated(lead)) lead++;
  const prefix = ours.slice(0, lead).join('');
  const start = /[a-z]{2}/i.test(prefix) ? prefix : '';
  const [end = '', otherEnd] = [one, two].map(
    (word) => /(?:[:/][a-z_-]{2,})+$/.exec(word.slice(start.length + 1, start.length + 500))?.[0],
  );
  return start + WORD_HOLE + (end === otherEnd && one.endsWith(end) && two.endsWith(end) ? end : '');
}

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
