/** A name without what its spellings differ in: letter case, dashes and underscores. */
export const simplify = (word: string) => word.toLowerCase().replace(/[-_\s]/g, '');

/** The known word that `word` is most likely a slip for, if any is near enough. */
export function nearMiss(word: string, known: Iterable<string>): string | undefined {
  const typed = simplify(word);
  let best: { word: string; distance: number } | undefined;
  for (const candidate of known) {
    const wanted = simplify(candidate);
    const allowed = wanted.length > 5 ? 2 : Math.min(1, wanted.length - 2);
    if (Math.abs(wanted.length - typed.length) > allowed) continue;
    const distance = editDistance(typed, wanted);
    if (distance <= allowed && distance < (best?.distance ?? Infinity)) best = { word: candidate, distance };
  }
  return best?.word;
}

/** " Did you mean …?" to append to a message, or nothing. */
export function didYouMean(word: string, known: Iterable<string>): string {
  const meant = nearMiss(word, known);
  return meant === undefined ? '' : ` Did you mean "${meant}"?`;
}

/** Insertions, deletions, changes and swaps of neighbours each count 1. */
function editDistance(from: string, to: string): number {
  let older: number[] = [];
  let previous = Array.from({ length: to.length + 1 }, (_unused, index) => index);
  for (let i = 1; i <= from.length; i++) {
    const row = [i];
    for (let j = 1; j <= to.length; j++) {
      const change = (previous[j - 1] ?? 0) + (from[i - 1] === to[j - 1] ? 0 : 1);
      const swapped = from[i - 1] === to[j - 2] && from[i - 2] === to[j - 1];
      const swap = swapped ? (older[j - 2] ?? Infinity) + 1 : Infinity;
      row[j] = Math.min((previous[j] ?? 0) + 1, (row[j - 1] ?? 0) + 1, change, swap);
    }
    [older, previous] = [previous, row];
  }
  return previous[to.length] ?? 0;
}
