import fc from 'fast-check';
import { expect, test } from 'vitest';
import { equal } from '../../src/json/compare.ts';
import { NestingError, parseJson, stringifyJson } from '../../src/json/text.ts';

const SEEDED = { seed: 20, numRuns: 300 };
const number = fc.stringMatching(/^-?(0|[1-9]\d{0,25})(\.\d{1,25})?([eE][+-]?\d{1,3})?$/);
const string = fc.oneof(fc.string({ unit: 'binary' }), fc.string(), number).map((text) => JSON.stringify(text));
const key = fc.oneof(
  fc.constantFrom('__proto__', 'toJSON'),
  fc.string().map((text) => `k${text}`),
);
const { text } = fc.letrec((tie) => ({
  text: fc.oneof({ maxDepth: 3 }, number, string, fc.constantFrom('true', 'null'), tie('list'), tie('object')),
  list: fc.array(tie('text'), { maxLength: 4 }).map((items) => `[${items}]`),
  object: fc
    .uniqueArray(fc.tuple(key, tie('text')), { maxLength: 4, selector: ([name]) => name })
    .map((members) => `{${members.map(([name, value]) => `${JSON.stringify(name)}:${value}`)}}`),
}));

test('compact JSON comes back character for character', () => {
  fc.assert(
    fc.property(text, (json) => stringifyJson(parseJson(json)) === json),
    SEEDED,
  );
});

test('an integer of any length equals its other spellings, and not its neighbour', () => {
  const property = fc.property(fc.bigInt({ min: 1n, max: 10n ** 30n }), (n) => {
    const same = (other) => equal(parseJson(`${n}`), parseJson(other));
    expect([`${n}.0`, `${n}0e-1`, `${n + 1n}`, `-${n}`, `"${n}"`].map(same)).toEqual([true, true, false, false, false]);
  });
  fc.assert(property, SEEDED);
});

test('what is not JSON is undefined', () => {
  for (const json of ['', '01', '{a:1}', '[1,]', 'NaN', '1 2']) expect(parseJson(json)).toBeUndefined();
  for (const json of [' -1e+21\n', '\ttrue ', 'false', ' null', '\r\n"a"'])
    expect(parseJson(json)).toBe(JSON.parse(json));
});

test('nesting ends at 200 levels', () => {
  const nested = (depth) => '['.repeat(depth) + ']'.repeat(depth);
  expect(stringifyJson(parseJson(nested(200)))).toBe(nested(200));
  expect(() => parseJson(nested(201))).toThrow(NestingError);
});
