import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseJson, stringifyJson } from '../../src/json/text.ts';
import { parseOwnYaml } from '../../src/suite/parse.ts';
import { toYaml } from '../../src/suite/yaml.ts';

const PIECES = [
  ...' \t\n\r\'"#:,-[]{}&*!|>%@`?\\~é😀\0\x85\u2028\ufeff\ud800',
  '<<',
  '---',
  'a',
  'null',
  '1',
  '1e5',
  '0.10',
  '1234567e-',
  'x'.repeat(160),
];
const text = fc.array(fc.constantFrom(...PIECES), { maxLength: 6 }).map((pieces) => pieces.join(''));
const { value } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 3 },
    text,
    text,
    fc.constantFrom(null, true, -1.5, parseJson('9007199254740993')),
    fc.array(tie('value'), { maxLength: 3 }),
    fc.dictionary(text, tie('value'), { maxKeys: 3 }),
  ),
}));

test('whatever is written reads back the same', () => {
  const readsBack = (item) => {
    const written = Buffer.from(toYaml({ item })).toString();
    expect(stringifyJson(parseOwnYaml({ file: 'f', text: written, syntax: 'yaml' }))).toBe(stringifyJson({ item }));
  };
  fc.assert(fc.property(value, readsBack), { seed: 7, numRuns: 5000 });
});

test('SQL and rows stay readable', () => {
  expect(toYaml({ sql: 'SELECT a\n  FROM t', rows: [['1', 'Ada', null]] })).toBe(
    'sql: |-\n  SELECT a\n    FROM t\nrows:\n  - ["1", Ada, null]\n',
  );
});
