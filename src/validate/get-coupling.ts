import { pathOf } from '../json/path/parse.ts';
import { asText } from '../json/text.ts';
import { isObject, isScalar, type Json, type JsonObject } from '../json/value.ts';
import { Noise, type Trail } from '../suite/noise.ts';
import type { Problem } from '../suite/source.ts';
import type { ObservedRun } from './observe.ts';
import { describePerRun } from './per-run.ts';
import { atStep } from './subject.ts';

/** A shorter value turns up by chance. */
const MIN_LENGTH = 6;
/** An id that the server made, and that is too long and too mixed to be anybody else's. */
const UNIQUE_ID = /^(?=.*\d)(?=.*[a-z])(?!\d{4}-\d\d-\d\d)[\w-]{16,}$/i;
const MAX_FINDINGS = 4;

interface Finding {
  trail: Trail;
  text: string;
}

/** The GETs whose answers depend on data that is not their own run's. */
export function checkCoupling(first: ObservedRun, second: ObservedRun, perRun: ReadonlySet<string>[]): Problem[] {
  // An id that goes by one name in both runs was there before them. That run 2 extracts a value does not make it its own.
  const ids = [...first.variables].filter(
    ([text, name]) => UNIQUE_ID.test(text) && second.variables.get(text) !== name,
  );
  const stale = [...first.generated, ...ids].filter(
    ([text]) => text.length >= MIN_LENGTH && !second.generated.has(text),
  );

  return second.result.steps.flatMap(({ step, index, response }) => {
    const earlier = first.result.steps[index]?.response;
    if (step.method !== 'GET' || !response || !earlier) return [];
    const noise = new Noise(step.noise);
    const findings = [
      ...shapeChanges(earlier.json, response.json, [], { noise, runs: [first, second] }),
      ...leftovers(response.json ?? response.text, [], noise, stale),
    ];
    if (findings.length === 0) return [];
    return atStep('get-coupling', step, index, `${explain(findings)} ${describePerRun(perRun[index])}`, 'url');
  });
}

function explain(findings: Finding[]): string {
  const texts = findings.slice(0, MAX_FINDINGS).map(({ text }) => text);
  const paths = [...new Set(findings.map(({ trail }) => pathOf(trail).replace(/\[\d+\]/g, '[*]')))];
  const liesUnder = (path: string, other: string) => path.startsWith(`${other}.`) || path.startsWith(`${other}[`);
  const outermost = JSON.stringify(paths.filter((path) => !paths.some((other) => liesUnder(path, other))));
  return (
    `the answer depends on data that is not this run's own: ${texts.join('; ')}. ` +
    `Filter the request by a per-run value. If this part may vary, add noise: ${outermost} to the step.`
  );
}

function* leftovers(value: Json, trail: Trail, noise: Noise, stale: [string, string][]): Generator<Finding> {
  if (noise.covers(trail)) return;
  const texts = isScalar(value) ? [asText(value)] : isObject(value) ? Object.keys(value) : [];
  const name = stale.find(([old]) => texts.some((text) => holds(text, old)))?.[1];
  if (name !== undefined) yield { trail, text: `in run 2, ${pathOf(trail)} holds run 1's {{${name}}}` };
  if (isScalar(value)) return;
  for (const [key, item] of Array.isArray(value) ? value.entries() : Object.entries(value)) {
    yield* leftovers(item, [...trail, key], noise, stale);
  }
}

/** A number counts only where it stands whole. Apps change the letter case of addresses and codes. */
function holds(text: string, value: string): boolean {
  return /^\d+$/.test(value) ? text.split(/\D+/).includes(value) : text.toLowerCase().includes(value.toLowerCase());
}

interface Comparison {
  noise: Noise;
  runs: [ObservedRun, ObservedRun];
}

function* shapeChanges(
  one: Json | undefined,
  two: Json | undefined,
  trail: Trail,
  how: Comparison,
): Generator<Finding> {
  if (how.noise.covers(trail)) return;
  // Go, among others, writes an empty list as null.
  if (one === null && Array.isArray(two)) yield* shapeChanges([], two, trail, how);
  else if (Array.isArray(one) && two === null) yield* shapeChanges(one, [], trail, how);
  else if (Array.isArray(one) && Array.isArray(two)) {
    if (one.length === two.length) {
      for (const [index, item] of two.entries()) yield* shapeChanges(one[index], item, [...trail, index], how);
    } else if (!how.noise.covers([...trail, Math.min(one.length, two.length)])) {
      yield { trail, text: `${pathOf(trail)} has the length ${one.length} in run 1 and ${two.length} in run 2` };
    }
  } else if (isObject(one) && isObject(two)) {
    const [before, after] = [keysByName(one, how.runs[0]), keysByName(two, how.runs[1])];
    const unpaired = (keys: Map<string, string>, others: Map<string, string>, object: JsonObject) =>
      [...keys].flatMap(([name, key]) =>
        others.has(name) || Object.hasOwn(object, key) || how.noise.covers([...trail, key]) ? [] : key,
      );
    const [odd] = [...unpaired(after, before, one), ...unpaired(before, after, two)];
    if (odd !== undefined) yield { trail, text: `${pathOf(trail)} has the key "${odd}" in only one of the two runs` };
    for (const [name, key] of after) yield* shapeChanges(one[before.get(name) ?? key], two[key], [...trail, key], how);
  }
}

/** An object keyed by the run's own values has the same keys in both runs, once each is called by its variable. */
function keysByName(object: JsonObject, { variables, generated }: ObservedRun): Map<string, string> {
  const nameOf = (key: string) =>
    variables.get(key) ?? [...generated].find(([text]) => text.length >= MIN_LENGTH && key.includes(text))?.[1];
  const keys = new Map<string, string>();
  for (const key of Object.keys(object)) {
    let name = nameOf(key) === undefined ? key : `{{${nameOf(key)}}}`;
    while (keys.has(name)) name += '+';
    keys.set(name, key);
  }
  return keys;
}
