import { asText } from '../../json/text.ts';
import { claimsIn } from '../noise/claims.ts';
import { compare } from '../noise/differences.ts';
import { fillings, learnPattern } from '../noise/pattern.ts';
import type { Renewals } from '../noise/renewals.ts';
import type { Asked, Entry, Shelf } from './shelf.ts';

// For the second gate: the recorded call that a new one is, but for its noise.

const MAX_CANDIDATES = 50;
/** A new token with all its new claims is still closer to the recorded token than to any other value. */
const COST = { unpaired: 10, value: 1, token: 0.5, claim: 0.01 };

/** Of two that are as close, the first. `again` takes used mocks too, unless they are writes: a poller asks any number of times. */
export function closest(
  call: Asked,
  shelves: (Shelf | undefined)[],
  renewals: Renewals,
  again = false,
): Entry | undefined {
  let best: { entry: Entry; cost: number } | undefined;
  for (const shelf of shelves) {
    const line = shelf?.withOperation(call) ?? shelf?.withProtocol(call);
    if (line === undefined) continue;
    const candidates = again
      ? [...line.unused(), ...line.entries.filter(({ used, mock }) => used && mock.effect !== 'write')]
      : line.unused();
    let left = MAX_CANDIDATES;
    for (const entry of candidates) {
      if (left-- === 0) break;
      const cost = costOf(entry, call, renewals);
      if (cost < (best?.cost ?? Infinity)) best = { entry, cost };
    }
  }
  return best?.entry;
}

/** How much would have to be called new. Infinite when the two cannot be one call. */
function costOf({ meaning }: Entry, call: Asked, renewals: Renewals): number {
  if (!isSameOperation(meaning.operation, call.meaning.operation)) return Infinity;
  let cost = 0;
  for (const { trail, recorded, actual } of compare(meaning, call.meaning, {}, renewals).differences) {
    if (recorded === undefined || actual === undefined) {
      cost += COST.unpaired;
      continue;
    }
    const [old, now] = [asText(recorded), asText(actual)];
    if (renewals.contradicts(old, now)) return Infinity;
    if (asText(renewals.apply(recorded)) === now) continue;
    if (trail.includes('claims')) cost += COST.claim;
    else cost += claimsIn(old) && claimsIn(now) ? COST.token : COST.value;
  }
  return cost;
}

/** Savepoints, cursors and temporary tables get numbered names. Any other word makes another operation. */
function isSameOperation(recorded: string, actual: string): boolean {
  if (recorded === actual) return true;
  const pattern = learnPattern(recorded, actual, () => false);
  const words = pattern === undefined ? undefined : fillings(pattern, recorded);
  return words?.every((word) => /\d/.test(word) && !word.startsWith('$') && word !== recorded) ?? false;
}
