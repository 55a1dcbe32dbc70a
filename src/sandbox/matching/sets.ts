import { canonicalJson } from '../../json/compare.ts';
import { isObject, type Json } from '../../json/value.ts';
import { groupBy } from '../../system/lists.ts';
import type { Renewals } from '../noise/renewals.ts';
import type { Asked } from './group.ts';

/**
 * A call's meaning, with the members of each of its sets in the order in which a mock has them. An app may build such a
 * list from a hash set, whose order two gates can agree on by chance.
 */
export function inOrderOf(mock: Asked, { meaning, sets }: Asked, renewals: Renewals): Asked['meaning'] {
  const recorded = mock.meaning.values;
  if (sets.length === 0 || mock.meaning.operation !== meaning.operation) return meaning;
  if (!isObject(recorded) || !isObject(meaning.values)) return meaning;
  const values = { ...meaning.values };
  for (const { list, places } of sets) {
    const [ours, theirs] = [recorded[list], values[list]];
    if (!Array.isArray(ours) || !Array.isArray(theirs) || places.some((place) => place >= theirs.length)) continue;
    const left = groupBy(
      places.map((place): Json => theirs[place] ?? null),
      canonicalJson,
    );
    const equals = places.map((place) => left.get(canonicalJson(renewals.apply(ours[place] ?? null)))?.shift());
    const others = [...left.values()].flat();
    const ordered = [...theirs];
    for (const [index, place] of places.entries())
      ordered[place] = equals[index] === undefined ? (others.shift() ?? null) : equals[index];
    values[list] = ordered;
  }
  return { ...meaning, values };
}
