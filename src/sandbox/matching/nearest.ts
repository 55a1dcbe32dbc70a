import { pathOf } from '../../json/path/parse.ts';
import { type Field, showValue } from '../noise/differences.ts';
import type { Renewals } from '../noise/renewals.ts';
import type { Asked, Entry, Shelf } from './shelf.ts';

const MAX_CANDIDATES = 200;

interface Nearest {
  entry: Entry;
  differences: Field[];
}

/** The mock that a missed call was most likely meant to be. `shelves` come in order of preference. */
export function nearestMock(
  call: Asked,
  shelves: readonly Shelf[],
  differencesFrom: (entry: Entry) => Field[],
): Nearest | undefined {
  const words = wordsOf(call.meaning.operation);
  let best: (Nearest & { distance: number }) | undefined;
  let seen = 0;
  for (const [rank, shelf] of shelves.entries()) {
    const line = shelf.withOperation(call) ?? shelf.withProtocol(call);
    for (const entry of line ? [...line.unused(), ...line.entries].slice(0, MAX_CANDIDATES) : []) {
      const theirs = wordsOf(entry.meaning.operation);
      const shared = [...words].filter((word) => theirs.has(word)).length / Math.max(words.size, theirs.size, 1);
      const differences = differencesFrom(entry);
      // The step's own mocks, and among those the unused, are likelier than a closer one elsewhere.
      const distance =
        10 * (1 - shared) + Math.min(differences.length, 5) / 5 + (rank > 0 ? 4 : 0) + (entry.used ? 1 : 0);
      if (shared >= 0.4 && distance < (best?.distance ?? Infinity)) best = { entry, differences, distance };
      seen++;
    }
    if (seen > 5 * MAX_CANDIDATES) break;
  }
  return best;
}

function wordsOf(operation: string): Set<string> {
  return new Set(operation.match(/\w+/g));
}

export function describeDifferences({ entry, differences }: Nearest, step: number, renewals: Renewals): string {
  if (differences.length === 0) {
    return entry.used
      ? 'the app makes this call more often than it was recorded'
      : `it was recorded in step ${entry.home + 1}, not in step ${step + 1}`;
  }
  const lines = differences.slice(0, 8).map(({ trail, recorded, actual, note }) => {
    const name = pathOf(trail).replace(/^\$\.(?:values\.)?/, '');
    const expected = recorded === undefined || note ? recorded : renewals.apply(recorded);
    return `${name}: recorded ${showValue(expected)}, now ${showValue(actual)}${note ? ` (${note})` : ''}`;
  });
  return lines.join('\n');
}
