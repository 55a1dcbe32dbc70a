import { wordsOf } from '../noise/explain/text.ts';

/** A shorter text is shown whole. */
const WHOLE = 60;
/** How many characters are shown on each side of a difference, and at most of the difference itself. */
const [AROUND, INSIDE] = [30, 200];

/** Two long texts, cut down to where they differ: `…WHERE status = «paid» ORDER…` and `…WHERE status = «open» ORDER…`. */
export function excerpts(one: string, two: string): [string, string] {
  if (Math.max(one.length, two.length) <= WHOLE) return [one, two];
  const [ours, theirs] = [wordsOf(one), wordsOf(two)];
  const most = Math.min(ours.length, theirs.length);
  let [first, last] = [0, 0];
  while (first < most && ours[first] === theirs[first]) first++;
  while (first + last < most && ours.at(-1 - last) === theirs.at(-1 - last)) last++;
  const [before, after] = [ours.slice(0, first).join(''), ours.slice(ours.length - last).join('')];
  const lead = before.length > AROUND ? `…${before.slice(-AROUND)}` : before;
  const tail = after.length > AROUND ? `${after.slice(0, AROUND)}…` : after;
  const marked = (words: string[]) => {
    const part = words.slice(first, words.length - last).join('');
    return `${lead}«${part.length > INSIDE ? `${part.slice(0, INSIDE)}…` : part}»${tail}`;
  };
  return [marked(ours), marked(theirs)];
}
